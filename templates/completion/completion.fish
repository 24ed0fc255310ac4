# Tab completion for APP_NAME in fish. To turn it on, run:
#   APP_NAME completion fish > ~/.config/fish/completions/APP_NAME.fish

# Asks the app, and keeps its candidates. Succeeds if fish is to offer no files.
function __APP_NAME_ask
    set -l words
    set -l is_target false
    # Unlike `commandline -o`, `read` keeps the signs of redirections, so that their targets can be left out.
    printf %s (commandline -pc | string collect) | read --local --null --tokenize --list tokens
    set -l typed (commandline -ct)
    test -n "$typed"; and set -e tokens[-1]
    for token in $tokens
        if $is_target
            set is_target false
        else if string match -qr -- '^(\d*|&)(<|>>?)[&?]?$' "$token"
            set is_target true
        else if set -l name (string match -r -- '^\$(\w+)$' "$token")
            set -a words $$name[2]
        else if set -q words[1]; or not string match -qr -- '^\w+=' "$token"
            set -a words (string replace -r -- '^~/' "$HOME/" "$token")
        end
    end
    set -l word (string unescape -- "$typed")
    # fish matches by rules of its own, in any case and anywhere in a word.
    set -lx BOOTLINE_ALL_CANDIDATES 1
    set -l lines ($words[1] __complete $words[2..] "$word" 2>/dev/null)
    set -l directive "$lines[-1]"
    set -e lines[-1]
    # In --name=value only the value is completed, but fish wants the whole word.
    set -l flag (string match -r -- '^--[^=]*=' "$word")
    set -g __bootline_candidates "$flag"$lines
    # A word that fish would expand is fish's to complete.
    test "$directive" != :0; and not string match -qr -- '^~|(^|[^\\\\])[$*]' "$typed"
end

complete -c APP_NAME -e
# fish tries the later line first, so the candidates are there when the earlier line reads them.
complete -c APP_NAME -a '$__bootline_candidates'
complete -c APP_NAME -n __APP_NAME_ask -f
