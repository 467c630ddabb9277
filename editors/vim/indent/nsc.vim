" Indentation as `nsc fmt` has it: one level inside a block, and two more where a statement goes on.
if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal autoindent indentexpr=NscIndent(v:lnum) indentkeys=0{,0},!^F,o,O
let b:undo_indent = 'setlocal autoindent< indentexpr< indentkeys<'

" The text without comments. Names in backticks and file names, which may hold any sign, become plain words.
function! s:code(text) abort
  let l:token = '\v//[^\n]*|/\*.{-}%(\*/|$)|`[^`\n]*`|"[^"\n]*"'
  return substitute(a:text, l:token, '\=submatch(0) =~# "^/" ? (submatch(0) =~# ''^//\|\*/$'' ? "" : "/*") : "x"', 'g')
endfunction

function! NscIndent(line) abort
  " A declaration in the first column is outside any block, so nothing above it matters.
  call cursor(a:line, 1)
  let l:first = max([1, search('\v^%(plant|requirement|template|channel)\s.*\{\s*$', 'bnW')])
  let l:code = s:code(join(getline(l:first, a:line - 1), "\n"))
  if l:code =~# '/\*$'
    return -1
  endif
  let l:code = substitute(l:code, '[ \t\n]\+', ' ', 'g')
  let l:depth = max([0, count(l:code, '{') - count(l:code, '}')])
  let l:statement = matchstr(l:code, '\v.*[;]\zs.*|.*')
  " The braces of `var mode: {Off, On}` and of an enum hold values, not statements.
  let l:in_values = l:statement =~# '\v%(:|<enum [^{}]*) ?\{[^{}]*$'
  let l:goes_on = l:in_values || l:code !~# '\v%(^|[;{}]) ?$' || l:code =~# '\v: ?\{[^{}]*\} ?$'
  let l:closes = getline(a:line) =~# '^\s*}'
  if l:closes || getline(a:line) =~# '^\s*{'
    let l:goes_on = 0
  endif
  return shiftwidth() * max([0, l:depth - (l:in_values || l:closes) + 2 * l:goes_on])
endfunction
