# Tab completion for APP_NAME in bash. To turn it on, add this line to ~/.bashrc:
#   eval "$(APP_NAME completion bash)"

_APP_NAME_complete() {
  local line=${COMP_LINE:0:COMP_POINT} words=() word='' quote='' char i started=''
  # The line is split here: COMP_WORDS breaks at "=" and ":", and eval would run what is on the line.
  for ((i = 0; i < ${#line}; i++)); do
    char=${line:i:1}
    if [[ $char == "\\" && $quote != "'" ]]; then
      word+=${line:++i:1}
    elif [[ -n $quote ]]; then
      if [[ $char == "$quote" ]]; then quote=''; else word+=$char; fi
    elif [[ $char == [\"\'] ]]; then
      quote=$char
    elif [[ $char == [[:space:]] ]]; then
      if [[ -n $started ]]; then words+=("$word"); fi
      word='' started=''
      continue
    else
      word+=$char
    fi
    started=1
  done

  local answer values=() labels=() entry value
  answer=$("${words[0]/#\~\//$HOME/}" __complete "${words[@]:1}" "$word" 2>/dev/null) || return
  # A candidate replaces only what follows the last "=" or ":", where readline starts a new word.
  local typed=$word kept=''
  if [[ $word == --*=* ]]; then typed=${word#*=}; fi
  if [[ -z $quote && $typed == *[=:]* ]]; then kept=${typed%"${typed##*[=:]}"}; fi
  while IFS= read -r entry; do
    if [[ $entry == :[0-9] ]]; then continue; fi
    value=${entry%%$'\t'*}
    if [[ $entry == *$'\t'* ]]; then labels+=("$value  (${entry#*$'\t'})"); else labels+=("$value"); fi
    value=${value#"$kept"}
    if [[ -z $quote ]]; then printf -v value %q "$value"; fi
    values+=("$value")
  done <<<"$answer"

  # Descriptions go only into the list that a second Tab shows (63), never onto the line.
  if [[ ${#values[@]} -gt 1 && ${COMP_TYPE:-} == 63 ]]; then COMPREPLY=("${labels[@]}"); else COMPREPLY=("${values[@]}"); fi
  # macOS has bash 3, with no compopt.
  if [[ $answer != *:0 ]] && type compopt >/dev/null 2>&1; then compopt +o default 2>/dev/null; fi
  return 0
}

complete -o default -F _APP_NAME_complete APP_NAME
