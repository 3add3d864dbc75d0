# Bash completion for cotrack, cotrack-leader and cotrack-agent. It reads the commands and options
# from the program's own --help.

_cotrack() {
    local program=${1/#\~\//$HOME/} word=$2 previous=$3 choices='' command=() help value
    COMPREPLY=()
    if [[ ${program##*/} == cotrack ]]; then
        if ((COMP_CWORD == 1)); then
            choices=$("$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
            mapfile -t COMPREPLY < <(compgen -W "$choices --help --version" -- "$word")
            return
        fi
        command=("${COMP_WORDS[1]}")
    fi
    help=$("$program" "${command[@]}" --help 2>/dev/null) || return

    # Bash splits --to=swarm into three words.
    if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
    value=$(awk -v option="$previous" '/^  --[^ ]+ [^ ]/ && $1 == option { print $2 }' <<<"$help")
    case $value in
    "" | *FILE* | M)
        if [[ -n $value || $word != -* ]]; then
            compopt -o default 2>/dev/null
            return 0
        fi
        choices=$(awk '/^  --/ { print $1 }' <<<"$help")
        ;;
    DIR) compopt -o dirnames 2>/dev/null ;;
    *\|*) choices=${value//|/ } ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _cotrack cotrack cotrack-leader cotrack-agent
