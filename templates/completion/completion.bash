# Tab completion for APP_NAME in bash. To turn it on, add this line to ~/.bashrc:
#   eval "$(APP_NAME completion bash)"
# An alias gets it too, with: complete -o default -F _APP_NAME_complete ALIAS

_APP_NAME_complete() {
  local line=${COMP_LINE:0:COMP_POINT} first meaning seen=' '
  line=${line#"${line%%[![:space:]]*}"}
  while first=${line%%[[:space:]]*} && [[ $seen != *" $first "* ]] && meaning=$(alias -- "$first" 2>/dev/null); do
    seen+="$first "
    meaning=${meaning#*=\'}
    meaning=${meaning%\'}
    line=${meaning//"'\\''"/"'"}${line#"$first"}
  done

  # The line is split here: COMP_WORDS breaks at "=" and ":", and eval would run what is on the line.
  # Readline replaces only the end of the word. What stays of it is kept: all up to a break character or an open quote.
  local words=() word='' quote='' kept='' unquoted='' char i started=''
  for ((i = 0; i < ${#line}; i++)); do
    char=${line:i:1}
    if [[ $char == "\\" && $quote != "'" && ($quote == '' || ${line:i+1:1} == [\\\"\$\`]) ]]; then
      i=$((i + 1))
      word+=${line:i:1}
    elif [[ -n $quote ]]; then
      if [[ $char == "$quote" ]]; then quote='' kept=$unquoted; else word+=$char; fi
    elif [[ $char == [\"\'] ]]; then
      quote=$char kept=$word
    elif [[ $char == [[:space:]] ]]; then
      if [[ -n $started ]]; then words+=("$word"); fi
      word='' kept='' unquoted='' started=''
      continue
    else
      # These two break a word before themselves.
      if [[ ${COMP_WORDBREAKS-=:} == *"$char"* ]]; then
        if [[ $char == [@\$] ]]; then kept=$word; else kept=$word$char; fi
        unquoted=$kept
      fi
      word+=$char
    fi
    started=1
  done
  # An alias may put variables or sudo first.
  for i in "${!words[@]}"; do
    if [[ ${words[i]##*/} == APP_NAME ]]; then words=("${words[@]:i}") && break; fi
  done

  local answer values=() labels=() entry value flag=''
  answer=$("${words[0]/#\~\//$HOME/}" __complete "${words[@]:1}" "$word" 2>/dev/null) || return
  if [[ $word == --*=* ]]; then flag=${word%%=*}=; fi
  while IFS= read -r entry; do
    if [[ $entry == :[0-9] ]]; then continue; fi
    value=${entry%%$'\t'*}
    if [[ $entry == *$'\t'* ]]; then labels+=("$value  (${entry#*$'\t'})"); else labels+=("$value"); fi
    value=$flag$value
    value=${value:${#kept}}
    if [[ $quote == "'" ]]; then
      value=${value//"'"/"'\\''"}
    elif [[ -n $quote ]]; then
      for char in "\\" '"' '$' '`'; do value=${value//"$char"/"\\$char"}; done
      value=${value//'!'/'"\!"'}
    elif [[ -n $value ]]; then
      printf -v value %q "$value"
    fi
    values+=("$value")
  done <<<"$answer"
  # Readline closes the quote, unless the word seems to end with one already. It also takes one at the start for the open one.
  if [[ -n $quote && ${#values[@]} -eq 1 ]]; then
    if [[ ${values[0]} == *"$quote" ]]; then values[0]+=$quote; fi
    if [[ ${values[0]} == "$quote"* ]]; then values[0]=$quote${values[0]}; fi
  fi

  # Descriptions go only into the list that a second Tab shows (63), never onto the line.
  if [[ ${#values[@]} -gt 1 && ${COMP_TYPE:-} == 63 ]]; then COMPREPLY=("${labels[@]}"); else COMPREPLY=("${values[@]}"); fi
  # macOS has bash 3, with no compopt.
  if [[ $answer != *:0 ]] && type compopt >/dev/null 2>&1; then compopt +o default 2>/dev/null; fi
  return 0
}

complete -o default -F _APP_NAME_complete APP_NAME
