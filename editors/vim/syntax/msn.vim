" Colours for .msn models. Most keywords are also names, so each is matched by its place.
if exists('b:current_syntax')
  finish
endif
scriptencoding utf-8

" Letters of any alphabet, but not the signs for times and divide.
syntax iskeyword @,48-57,_,192-214,216-246,248-255
syntax case match

let s:reserved = '%(set|network|constraint|goal|for|in|if|else|and|or|not)>'
let s:string = '%("[^"]*"|[“”„][^"“”]*["“”])'
let s:end = '\s*:?\s*%(#|$)'
let s:first = '%(^\s*)@80<='
let s:after_value = '%(%(\k|[])}"“”%]|\d\.)\s*)@80<='
let s:domain = '%(binary|integer|free)\s*%(#|$|%(in|shares)>)|integer\s*[<>≤≥]'
let s:options = 'sheet|range|row|keys|column|where|as|decimal|default|skip'
let s:no_domain = '%(%(in|for|if|else|and|or)>|' . s:domain . ')@!'
let s:no_parameters = '%(\(%(\k|[, ])*\)\s*' . s:string . '?\s*\=)@!'
let s:before_value = '\ze\s*' . s:no_domain . s:no_parameters . '%(\k|[({]|[-−.]%(\k|\())'
" A name after a keyword is taken with it, so that it stays a name.
let s:then_name = 'nextgroup=msnName,msnFunction skipwhite'

function! s:Match(group, pattern, ...) abort
  execute 'syntax match' a:group '`\v' . a:pattern . '`' join(a:000)
endfunction

" Where two patterns match at one place, the later wins.
call s:Match('msnName', '%(' . s:reserved . '|I[Nn]>|\k+\s*\()@!\K\k*', 'contained')
call s:Match('msnNumber', '%(<\d[0-9_]*%(\.\.@![0-9_]*)?|\.\d+)%([eE][-+−]?\d+)?')
call s:Match('msnNumber', '<%(19|20)\d\d-\d\d-\d\d%(\k|\.)@!')
call s:Match('msnOperator', '\.\.|[-+*/^%=<>≤≥⩽⩾≠−–×·⋅∗÷→]|!\=')
call s:Match('msnFunction', '<%(' . s:reserved . ')@!\K\k*\ze\s*\(')
call s:Match('msnKeyword', '<' . s:reserved, s:then_name)

syntax case ignore
call s:Match('msnKeyword', s:after_value . '<%(binary|integer|free|beforehand|critical|robust|flat)>')
call s:Match('msnKeyword', s:after_value . '<%(for|in|if|else|and|or|not|target|scale|within|shares|when|carrying|at|to|by|from|keep|waive|over|lasting|starting|chance|during|union|intersect|except|' . s:options . ')>', s:then_name)
call s:Match('msnKeyword', '%(%(^|[<>!]@1<!\=|<sorted\()\s*)@80<=<read>\ze\s*' . s:no_domain . '%(' . s:string . '|\K\k*>)\s*%(#|$|\)|%(' . s:options . ')>)', s:then_name)
call s:Match('msnKeyword', s:first . '<%(where)@!%(' . s:options . ')>\ze\s*%(' . s:string . '%(\s*%([=<>≤≥]|%(in|binary|integer|free)>))@!|' . s:no_domain . '[-−.]?\k)', s:then_name)
call s:Match('msnKeyword', s:first . '<where\ze\s*%(' . s:string . '|\d+)\s*[=<>!≤≥≠]\=?\s*%(' . s:string . '|%(\k|[-−.])+)\s*%(#|$|%(and|' . s:options . ')>)')
call s:Match('msnKeyword', '%(' . s:first . '|' . s:after_value . ')<%(skip\s+others|starting\s+any)>')
call s:Match('msnKeyword', '%(%(^|:)\s*)@80<=<%(maximi[sz]e|minimi[sz]e|match)\ze\s*%(#|$)')
call s:Match('msnKeyword', '%(%(^|:)\s*)@80<=<%(maximi[sz]e|minimi[sz]e|match)>' . s:before_value, s:then_name)
call s:Match('msnKeyword', s:first . '<%(set|network|constraint|goal|future|chance|during|place|priority|weights|tolerance|limit|relax|map|stress|vary|target|scale|within|shares|when|carrying|union|intersect|except)>' . s:before_value, s:then_name)
call s:Match('msnKeyword', '%(%(^|[:,])\s*)@80<=<lose>\ze\s*' . s:no_domain . '%(flat\s*%(#|$))@!%(' . s:string . '|\k+%(\[[^]]*\])?|\([^()]*\))\s*%(#|$|,|during>)', s:then_name)
call s:Match('msnKeyword', '<fit\s+%(linear|quadratic|cubic)>', s:then_name)
call s:Match('msnKeyword', s:first . '<from\ze\s+' . s:no_domain . '\K', s:then_name)
call s:Match('msnKeyword', s:first . '<robust\ze\s*%(#|$|when>)')
call s:Match('msnKeyword', s:first . '<weights\s+%(lattice|sample)>', s:then_name)
call s:Match('msnKeyword', '%(' . s:first . '|' . s:after_value . ')<scale\s+ratio\ze\s*%(#|$)')
call s:Match('msnHeading', s:first . '<%(given|find|satisfy|minimi[sz]e|explore)\ze' . s:end)
let s:kind = '%(%(system|design|decision|deviation|goal|hard|soft|non-?negativity)\s+)?'
let s:subheading = s:kind . '%(parameters|constants|assumptions|variables%(\s+and\s+%(their\s+)?bounds)?|constraints|goals|bounds)'
call s:Match('msnHeading', s:first . '<%(\l+\s*%(#|$))@!%(subject\s+to|such\s+that|s\.\s?t\.?|%(deviation|objective)\s+function|objectives?|variable\s+bounds|' . s:subheading . ')\ze' . s:end)
call s:Match('msnHeading', s:first . '<model\ze\s*' . s:string . s:end)
call s:Match('msnHeading', s:first . '<level\ze\s+\d+\s*' . s:string . '?%(\s*responds)?' . s:end)
call s:Match('msnHeading', '%(^\s*level\s+\d+\s*' . s:string . '?\s*)@400<=<responds\ze' . s:end)
call s:Match('msnHeading', s:first . '<group\ze\s+%(%(binary|integer|free)>&\l)@!\k+\s*' . s:string . '?' . s:end, s:then_name)

call s:Match('msnString', s:string, 'contains=@Spell')
call s:Match('msnComment', '#.*', 'contains=@Spell')

highlight default link msnHeading PreProc
highlight default link msnKeyword Keyword
highlight default link msnFunction Function
highlight default link msnOperator Operator
highlight default link msnNumber Number
highlight default link msnString String
highlight default link msnComment Comment

let b:current_syntax = 'msn'
