autocmd BufNewFile,BufRead *.msn setlocal filetype=msn
