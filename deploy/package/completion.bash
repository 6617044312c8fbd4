# shellcheck shell=bash
# Bash completion for gyre. It takes the commands, options and choices from --help, so it fits any version.

_gyre() {
  local program=${1/#\~\//$HOME/} current=$2 previous=$3 help words
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    words="$("$program" --help 2>/dev/null | sed -nE '/^Commands:/,/^$/ s/^  ([a-z]+) .*/\1/p') --help --version"
  else
    # One line for each option: ",-o,--output, FILE"
    help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null |
      sed -nE 's/ (Needs|Excludes):.*//; s/^  (-[-A-Za-z,]+)( [^ ]+)?.*/,\1,\2/p')
    # Bash splits --order=dfs at the equals sign.
    [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
    local value=
    [[ $previous != -* ]] || value=$(grep -F -- ",$previous, " <<<"$help")
    case ${value##* } in
      '')
        [[ $current == -* ]] || return 0
        words=$(cut -d ' ' -f 1 <<<"$help" | tr , ' ')
        ;;
      *\|*) words=$(tr '|' ' ' <<<"${value##* }") ;;
      DIR)
        compopt -o filenames +o default 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -d -- "$current")
        return 0
        ;;
      FILE) return 0 ;;
      *)
        compopt +o default 2>/dev/null
        [[ $previous != --language ]] || words="promela dve mdve cimp imp"
        ;;
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "${words:-}" -- "$current")
}

complete -o default -F _gyre gyre
