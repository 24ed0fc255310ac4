# Tab completion for APP_NAME in fish. To turn it on, run:
#   APP_NAME completion fish > ~/.config/fish/completions/APP_NAME.fish

function __APP_NAME_complete
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    set -l word (string unescape -- "$typed")
    set -l program (string replace -r '^~/' "$HOME/" -- $words[1])
    set -e words[1]
    set -l lines ($program __complete $words "$word" 2>/dev/null)
    # In --name=value only the value is completed, but fish wants the whole word.
    set -l flag (string match -r -- '^--[^=]*=' "$word")
    set -l directive "$lines[-1]"
    set -e lines[-1]
    for line in $lines
        printf '%s%s\n' "$flag" $line
    end
    if test "$directive" = :0
        for file in (__fish_complete_path (string replace -r -- '^--[^=]*=' '' "$word"))
            printf '%s%s\n' "$flag" $file
        end
    end
end

complete -c APP_NAME -e
complete -c APP_NAME -f -a '(__APP_NAME_complete)'
