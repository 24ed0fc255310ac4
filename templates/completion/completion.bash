# Tab completion for APP_NAME in bash. To turn it on, add this line to ~/.bashrc:
#   eval "$(APP_NAME completion bash)"
# An alias gets it too, with: complete -o default -F _APP_NAME_complete ALIAS

# Splits the line, since COMP_WORDS breaks at "=" and ":", and eval would run what is on it. It sets the caller's variables:
#   words       the finished words, without redirections, and with ~/ and plain variables expanded
#   word        the word under the cursor, unquoted and not expanded
#   kept        its start that readline does not replace: all up to a break character or an open quote
#   quote       the quote that is open
#   expands     not empty if the shell would expand that word
#   redirected  not empty if that word is the target of a redirection
_APP_NAME_split() {
  local line=$1 char i started='' unquoted='' value='' name depth=0
  local variable='^[$]([A-Za-z_][A-Za-z0-9_]*|\{[A-Za-z_][A-Za-z0-9_]*\})'
  for ((i = 0; i < ${#line}; i++)); do
    char=${line:i:1}
    if [[ $char == "\\" && $quote != "'" && ($quote == '' || ${line:i+1:1} == [\\\"\$\`]) ]]; then
      i=$((i + 1))
      word+=${line:i:1} value+=${line:i:1}
    elif [[ $char == '$' && $quote != "'" && ${line:i} =~ $variable ]]; then
      name=${BASH_REMATCH[1]//[\{\}]/}
      if [[ -z $quote && ${COMP_WORDBREAKS-} == *'$'* ]]; then kept=$word unquoted=$word; fi
      word+=${BASH_REMATCH[0]} value+=${!name-} expands=1
      i=$((i + ${#BASH_REMATCH[0]} - 1))
    elif [[ -n $quote ]]; then
      if [[ $char == "$quote" ]]; then quote='' kept=$unquoted; else word+=$char value+=$char; fi
    elif [[ $char == [\"\'] ]]; then
      quote=$char kept=$word
    elif [[ $depth == 0 && ($char == [[:space:]] || ($char == [\<\>] && ${line:i+1:1} != '(')) ]]; then
      # In 2> and &>, what stands before the sign is a part of the operator.
      if [[ $char == [\<\>] && ($word == '&' || $word != *[!0-9]*) ]]; then started=''; fi
      if [[ -n $started ]]; then
        if [[ -z $redirected ]]; then words+=("$value"); fi
        redirected=''
      fi
      if [[ $char == [\<\>] ]]; then
        redirected=1
        if [[ ${line:i+1:1} == [\&\|] ]]; then i=$((i + 1)); fi
      fi
      word='' value='' kept='' unquoted='' started='' expands=''
      continue
    else
      # These two break a word before themselves.
      if [[ ${COMP_WORDBREAKS-=:} == *"$char"* ]]; then
        if [[ $char == [@\$] ]]; then kept=$word; else kept=$word$char; fi
        unquoted=$kept
      fi
      if [[ $char == '(' ]]; then depth=$((depth + 1)); fi
      if [[ $char == ')' && $depth != 0 ]]; then depth=$((depth - 1)); fi
      if [[ $char == [\$\`*?\[\{] || ($char == '~' && (-z $started || $word == *=)) ]]; then expands=1; fi
      if [[ -z $started && ${line:i:2} == \~/ ]]; then value=$HOME; else value+=$char; fi
      word+=$char
    fi
    started=1
  done
}

# Leaves the word to bash, which offers files, variables and users. macOS has bash 3, with no compopt.
_APP_NAME_as_bash_would() {
  COMPREPLY=()
  compopt -o default -o bashdefault 2>/dev/null
  return 0
}

_APP_NAME_complete() {
  local line=${COMP_LINE:0:COMP_POINT} first meaning seen=' '
  line=${line#"${line%%[![:space:]]*}"}
  while first=${line%%[[:space:]]*} && [[ $seen != *" $first "* ]] && meaning=$(alias -- "$first" 2>/dev/null); do
    seen+="$first "
    meaning=${meaning#*=\'}
    meaning=${meaning%\'}
    line=${meaning//"'\\''"/"'"}${line#"$first"}
  done

  local words=() word='' kept='' quote='' expands='' redirected='' i char
  _APP_NAME_split "$line"
  if [[ -n $redirected ]]; then _APP_NAME_as_bash_would && return; fi
  # An alias may put variables or sudo first.
  for i in "${!words[@]}"; do
    if [[ ${words[i]##*/} == APP_NAME ]]; then words=("${words[@]:i}") && break; fi
  done

  # With completion-ignore-case the app gives every candidate, and they are matched here.
  local rules ignores_case='' answer values=() labels=() entry value flag=''
  rules=$(bind -v 2>/dev/null)
  if [[ $rules == *'completion-ignore-case on'* ]]; then ignores_case=1; fi
  answer=$(BOOTLINE_ALL_CANDIDATES=$ignores_case "${words[0]}" __complete "${words[@]:1}" "$word" 2>/dev/null) || answer=:0
  if [[ $word == --*=* ]]; then flag=${word%%=*}=; fi
  while IFS= read -r entry; do
    if [[ $entry == :[0-9] ]]; then continue; fi
    value=${entry%%$'\t'*}
    if [[ -n $ignores_case ]] && ! _APP_NAME_matches "$flag$value" "$word" "$rules"; then continue; fi
    if [[ $entry == *$'\t'* ]]; then labels+=("$value  (${entry#*$'\t'})"); else labels+=("$value"); fi
    value=$flag$value
    if [[ -n $expands && $value == "$word"* ]]; then
      # What was typed stays as it is, since quoting it would stop the shell from expanding it.
      value=${value:${#word}}
    else
      value=${value:${#kept}}
    fi
    if [[ $quote == "'" ]]; then
      value=${value//"'"/"'\\''"}
    elif [[ -n $quote ]]; then
      for char in "\\" '"' '$' '`'; do value=${value//"$char"/"\\$char"}; done
      value=${value//'!'/'"\!"'}
    elif [[ -n $value ]]; then
      printf -v value %q "$value"
    fi
    if [[ -n $expands && $flag${entry%%$'\t'*} == "$word"* ]]; then value=${2-}$value; fi
    values+=("$value")
  done <<<"$answer"

  if [[ ${#values[@]} -eq 0 ]]; then
    if [[ $answer == *:0 || -n $expands ]]; then _APP_NAME_as_bash_would && return; fi
    # Without compopt, only candidates keep bash from offering files. These two have nothing in common, so the line stays.
    if compopt +o default +o bashdefault 2>/dev/null; then COMPREPLY=(); else COMPREPLY=('' ' '); fi
    return 0
  fi
  # Readline closes the quote, unless the word seems to end with one already. It also takes one at the start for the open one.
  if [[ -n $quote && ${#values[@]} -eq 1 ]]; then
    if [[ ${values[0]} == *"$quote" ]]; then values[0]+=$quote; fi
    if [[ ${values[0]} == "$quote"* ]]; then values[0]=$quote${values[0]}; fi
  fi
  # Descriptions go only into the list that a second Tab shows (63), never onto the line.
  if [[ ${#values[@]} -gt 1 && ${COMP_TYPE:-} == 63 ]]; then COMPREPLY=("${labels[@]}"); else COMPREPLY=("${values[@]}"); fi
}

# Whether the candidate $1 starts with $2 in any case. $3 has readline's settings.
_APP_NAME_matches() {
  local candidate=$1 typed=$2 status=1 was_set=''
  if [[ $3 == *'completion-map-case on'* ]]; then candidate=${candidate//_/-} typed=${typed//_/-}; fi
  if shopt -q nocasematch; then was_set=1; else shopt -s nocasematch; fi
  if [[ $candidate == "$typed"* ]]; then status=0; fi
  if [[ -z $was_set ]]; then shopt -u nocasematch; fi
  return "$status"
}

complete -o default -o bashdefault -F _APP_NAME_complete APP_NAME
