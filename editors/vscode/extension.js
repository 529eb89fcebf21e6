// Starts `vsd lsp` for decks.
"use strict";

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function activate() {
  const command = vscode.workspace.getConfiguration("vsd").get("path", "vsd");
  client = new LanguageClient(
    "vsd",
    { command, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "vsd" })),
    },
  );
  try {
    await client.start();
  } catch {
    client = undefined;
    await vscode.window.showErrorMessage(
      `Cannot start "${command} lsp". Install vsd, or give its place in the setting vsd.path.`,
    );
  }
}

/** @returns {Promise<void>} */
async function deactivate() {
  await client?.stop();
}

module.exports = { activate, deactivate };
