;;; vsd-mode.el --- Edit vsd decks with Eglot  -*- lexical-binding: t -*-

;;; Commentary:
;; Load this file from your init file.  Needs Eglot, which is part of Emacs 29
;; and newer.  Eglot expands snippets if the package yasnippet is installed.

;;; Code:
(require 'eglot)

(defconst vsd-font-lock-keywords
  `((,(concat "^\\s-*"
              (regexp-opt '("Import" "Constant" "Parameter" "SpaceTimeFunction"
                            "Function" "Shape" "Output" "Field")
                          'symbols)
              "\\s-+[^=[:space:]]")
     1 font-lock-keyword-face)
    ("^\\([[:alpha:]]+\\)\\(?: +[[:alnum:]_]+\\)? *[[{]" 1 font-lock-type-face)
    (,(regexp-opt '("and" "or" "not" "true" "false") 'symbols)
     . font-lock-builtin-face))
  "Colours for keywords, kinds of block and reserved words.")

(defun vsd-indent-line ()
  "Indent this line one step further than the line that opened its bracket."
  (let ((column
         (save-excursion
           (back-to-indentation)
           (let ((step (if (looking-at-p "[])}]") 0 tab-width))
                 (bracket (nth 1 (syntax-ppss))))
             (if (not bracket)
                 0
               (goto-char bracket)
               (+ (current-indentation) step))))))
    (if (> (current-column) (current-indentation))
        (save-excursion (indent-line-to column))
      (indent-line-to column))))

(define-derived-mode vsd-mode prog-mode "vsd"
  "Major mode for vsd decks."
  (modify-syntax-entry ?# "<")
  (modify-syntax-entry ?\n ">")
  ;; Emacs would take the operators for parts of a name, and `\' for an escape.
  (dolist (character (string-to-list "\\+-*/<>=%"))
    (modify-syntax-entry character "."))
  (setq-local comment-start "# ")
  (setq-local indent-line-function #'vsd-indent-line)
  (setq-local indent-tabs-mode nil)
  (setq-local tab-width 2)
  (setq-local font-lock-defaults '(vsd-font-lock-keywords nil t))
  (eglot-ensure))

(add-to-list 'auto-mode-alist '("\\.vsd\\'" . vsd-mode))
(add-to-list 'eglot-server-programs '(vsd-mode "vsd" "lsp"))

(provide 'vsd-mode)
;;; vsd-mode.el ends here
