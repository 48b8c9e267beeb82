# Bash completion for vrftop. Commands, options and maps come from the program itself.
# shellcheck shell=bash

_vrftop() {
    local program=${1/#\~\//$HOME/} word=$2 previous=$3 words='' files=no
    # Bash splits --format=json into three words.
    if [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
        word='' previous=${COMP_WORDS[COMP_CWORD - 1]}
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case $previous in
    --map) words=$("$program" maps 2>/dev/null | cut -d' ' -f1) files=yes ;;
    --theme) words='dark light high-contrast colour-blind monochrome' files=yes ;;
    --format)
        words='text json csv'
        [[ ${COMP_WORDS[1]} == history ]] || words+=' prometheus'
        [[ ${COMP_WORDS[1]} != diff ]] || words='text json'
        [[ ${COMP_WORDS[1]} != report ]] || words='text html json'
        ;;
    --at | --since | --until) words='1h 12h 1d 7d 30d' ;;
    -t | --deadline | --points | --technician | --notes) ;;
    --listen) words='pty tcp rtu-tcp bacnet' ;;
    -P | --parity) words='none even odd' ;;
    -b | --baud | --bauds) words='4800 9600 19200 38400' ;;
    -c | --config | --names | --journal | --trace | --history | -o | --output) files=yes ;;
    import | diff) files=yes ;;
    demo | sim) words='office mini mva pro bacnet chiller tower' files=yes ;;
    maps) words=$("$program" maps 2>/dev/null | cut -d' ' -f1) files=yes ;;
    *)
        if [[ $word == -* ]]; then
            words=$("$program" --help | grep -oE '^  (-., |    )--[a-z-]+' | grep -oE -- '--[a-z-]+')
        else
            words=$(compgen -G '/dev/tty[UA]*') files=yes
            ((COMP_CWORD > 1)) || words+=" $("$program" --help | sed -n 's/^  vrftop \([a-z]\+\).*/\1/p')"
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(
        compgen -W "$words" -- "$word"
        [[ $files == no || -z $word && -n $words ]] || compgen -f -- "$word"
    )
}

complete -o filenames -F _vrftop vrftop
