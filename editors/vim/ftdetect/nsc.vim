autocmd BufNewFile,BufRead *.nsc setlocal filetype=nsc
