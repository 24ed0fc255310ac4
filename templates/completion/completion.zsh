#compdef APP_NAME
# Tab completion for APP_NAME in zsh. To turn it on, add this line to ~/.zshrc, after compinit:
#   eval "$(APP_NAME completion zsh)"

_APP_NAME() {
  local -a given lines candidates match mbegin mend
  local line value word
  # ~/ and a plain variable at the start of a word are expanded here. The flag (e) would also run what is on the line.
  for word in "${(@)words[1,CURRENT-1]}"; do
    if [[ $word == \~/* ]]; then
      given+=("$HOME${(Q)word#\~}")
    elif [[ $word == (#b)(\"|)\$(\{|)([[:alpha:]_][[:alnum:]_]#)(\}|)(*) ]]; then
      given+=("${(P)match[3]}${(Q)${:-$match[1]$match[5]}}")
    else
      given+=("${(Q)word}")
    fi
  done
  # zsh matches by the user's matcher-list, so it needs every candidate.
  lines=("${(@f)$(BOOTLINE_ALL_CANDIDATES=1 "$given[1]" __complete "${(@)given[2,-1]}" "${(Q)PREFIX}" 2>/dev/null)}")
  for line in "${(@)lines[1,-2]}"; do
    value=${${${line%%$'\t'*}//\\/\\\\}//:/\\:}
    if [[ $line == *$'\t'* ]]; then candidates+=("$value:${line#*$'\t'}"); else candidates+=("$value"); fi
  done
  # In --name=value, only the value is completed.
  if [[ $PREFIX == --*=* ]]; then compset -P 1 '*='; fi
  _describe 'APP_NAME' candidates && return
  # A word that zsh would expand is zsh's to complete.
  [[ ${lines[-1]} == :0 || $PREFIX == [\~\$]* ]] && _files
}

# As a file in $fpath this script is the function's body. Anywhere else it registers the function.
if [[ ${funcstack[1]} == _APP_NAME ]]; then _APP_NAME "$@"; else compdef _APP_NAME APP_NAME; fi
