-- Copy to ~/.config/nvim/plugin/. Needs Neovim 0.7 or newer.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.vsd",
  command = "setfiletype vsd",
})

-- From Neovim 0.9 on, the server colours the words.
vim.api.nvim_create_autocmd("Syntax", {
  pattern = "vsd",
  callback = function()
    vim.cmd([[
      syntax match Comment /#.*/
      syntax match String /"[^"]*"/
      syntax match Number /\v(<\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?/
    ]])
  end,
})

---@type integer|nil
local client

local function on_attach(attached, buffer)
  -- From Neovim 0.11 on, this expands snippets and adds the Import that a completed name needs.
  if vim.fn.has("nvim-0.11") == 1 then
    vim.lsp.completion.enable(true, attached.id, buffer)
  end
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = "vsd",
  callback = function()
    vim.bo.commentstring = "# %s"
    vim.bo.expandtab = true
    vim.bo.shiftwidth = 2
    vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
    -- Before Neovim 0.8 there is only start_client.
    local start = vim.lsp.start or vim.lsp.start_client
    if not (client and vim.lsp.get_client_by_id(client)) then
      client = start({ name = "vsd", cmd = { "vsd", "lsp" }, on_attach = on_attach })
    end
    if client then
      vim.lsp.buf_attach_client(0, client)
    end
  end,
})
