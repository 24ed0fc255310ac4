#compdef APP_NAME
# Tab completion for APP_NAME in zsh. To turn it on, add this line to ~/.zshrc, after compinit:
#   eval "$(APP_NAME completion zsh)"

_APP_NAME() {
  local -a lines candidates
  local line value program=${(Q)words[1]}
  lines=("${(@f)$("${program/#\~\//$HOME/}" __complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)}")
  for line in "${(@)lines[1,-2]}"; do
    value=${${${line%%$'\t'*}//\\/\\\\}//:/\\:}
    if [[ $line == *$'\t'* ]]; then candidates+=("$value:${line#*$'\t'}"); else candidates+=("$value"); fi
  done
  # In --name=value, only the value is completed.
  if [[ $PREFIX == --*=* ]]; then compset -P 1 '*='; fi
  _describe 'APP_NAME' candidates && return
  [[ ${lines[-1]} == :0 ]] && _files
}

# As a file in $fpath this script is the function's body. Anywhere else it registers the function.
if [[ ${funcstack[1]} == _APP_NAME ]]; then _APP_NAME "$@"; else compdef _APP_NAME APP_NAME; fi
