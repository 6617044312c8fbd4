#!/bin/bash
# Verifies a model as a SLURM job that outlives time limits and dead nodes.
#
#   sbatch -N 16 check.sbatch MODEL [options of gyre check]
#   sbatch -N 32 check.sbatch gyre-1234 [options]     goes on from the checkpoint of an earlier job
#
# The report, the trails, the log and the checkpoint go to the folder gyre-JOBID. Two options are this script's own:
#
#   --sweep NAME=A,B,C   in a job array, gives each task one of these as -DNAME=VALUE; may be repeated
#   --study DIR          puts the job's folder in DIR, and compares the reports of all the jobs there
#
# From the environment:
#
#   GYRE            the program (default: from this script's checkout or installation, or else from PATH)
#   GYRE_LAUNCHER   srun or mpirun (default: srun if it has PMIx)
#   GYRE_REQUEUES   how often the job may start again (default: 20)
#   GYRE_MARGIN     seconds left for the last checkpoint (default: a tenth of the time limit, from 15 to 1800)
#
#SBATCH --job-name=gyre
#SBATCH --exclusive
#SBATCH --requeue
#SBATCH --output=gyre-%j.log
#SBATCH --open-mode=append
set -uo pipefail

say() { printf 'gyre job: %s\n' "$*" >&2; }

# quit CODE MESSAGE: the codes are those of gyre check.
quit() {
  say "$2"
  exit "$1"
}

# SLURM's log cannot start in a folder that does not exist yet, so it is moved there while it is open.
move_log() {
  local log=gyre-$SLURM_JOB_ID.log
  if [[ $log -ef /dev/stdout ]]; then
    [[ ! -f $folder/log ]] || cat "$folder/log"
    mv -f "$log" "$folder/log" && exec >>"$folder/log" 2>&1
  elif [[ -f /dev/stdout ]]; then
    ln -sfn "$(readlink "/proc/$$/fd/1")" "$folder/log"
  fi
}

# Job numbers can come round again, and another job's checkpoint must not answer for this one.
make_folder() {
  if [[ -e $folder ]] && { ((restarts == 0)) || ! cmp -s "$folder/.submitted" <(printf '%s\0' "$@"); }; then
    local aside
    aside=$(mktemp -d "$folder.earlier-XXXX") && mv -T "$folder" "$aside" || return
    say "$folder belonged to an earlier job, and is now $aside"
  fi
  mkdir -p "$folder" && printf '%s\0' "$@" >"$folder/.submitted"
}

# sbatch runs a copy of this script, but remembers where the original is.
find_gyre() {
  local script home candidate
  if [[ -n ${GYRE:-} ]]; then
    gyre=$(command -v -- "$GYRE") || quit 4 "GYRE=$GYRE is not a program"
    return
  fi
  # Some versions of SLURM add the arguments.
  script=$(squeue -h -j "$job" -o %o)
  while [[ ! -f $script && $script == *' '* ]]; do script=${script% *}; done
  home=$(dirname "$(realpath -m -- "${script:-.}")")
  for candidate in "$home/../build/gyre" "$home/../../../bin/gyre" "$(command -v gyre)" build/gyre; do
    [[ -f $candidate && -x $candidate ]] || continue
    gyre=$(realpath -- "$candidate")
    # shellcheck source=/dev/null
    [[ ! -f ${gyre%/build/gyre}/.deps/activate ]] || source "${gyre%/build/gyre}/.deps/activate"
    return
  done
  quit 4 "cannot find gyre: build it, put it on PATH, or set GYRE to the program"
}

# Sorts the user's words into `model`; `reading`, which says how to read it; `selecting`, which gyre compile needs
# too; and `searching`.
sort_words() {
  local help compile_help valued words name
  help=$("$gyre" check --help) || quit 4 "$gyre does not run here"
  compile_help=$("$gyre" compile --help)
  valued=$(sed -nE 's/ (Needs|Excludes):.*//; s/^ +(-[-A-Za-z,]+) [^ ].*/,\1,/p' <<<"$help")
  while (($# > 0)); do
    words=("$1")
    if [[ $1 == -* && "$valued,--sweep,--study," == *",$1,"* ]]; then
      (($# > 1)) || quit 2 "$1 needs a value"
      words+=("$2")
    fi
    shift "${#words[@]}"
    name=${words[0]%%=*}
    case $name in
      --study | --) ;;
      --sweep) sweeps+=("${words[1]-${words[0]#*=}}") ;;
      -D* | -I* | --language | --invariant | --formula | --never-file) reading+=("${words[@]}") ;;
      -*)
        # gyre names the option that may have been meant.
        [[ $help == *" $name "* ]] || "$gyre" check "${words[0]}" MODEL || exit 2
        if [[ $compile_help == *"  $name "* ]]; then selecting+=("${words[@]}"); else searching+=("${words[@]}"); fi
        ;;
      *)
        [[ -z $model ]] || quit 2 "one job checks one model, but was given '$model' and '${words[0]}'"
        model=${words[0]}
        ;;
    esac
    [[ $name != --report ]] || report=${words[1]-${words[0]#*=}}
  done
  [[ -n $model ]] || quit 2 "no model was given: sbatch -N NODES check.sbatch MODEL [options of gyre check]"
}

# The array's index counts through all combinations, the last sweep fastest.
choose_swept_values() {
  local index=${SLURM_ARRAY_TASK_ID:-} place values
  [[ -n $index ]] || quit 2 "--sweep needs a job array, which slurm/sweep submits"
  for ((place = ${#sweeps[@]} - 1; place >= 0; --place)); do
    [[ ${sweeps[place]} == ?*=?* ]] || quit 2 "--sweep ${sweeps[place]} is not NAME=A,B,C"
    mapfile -d , -t values < <(printf %s "${sweeps[place]#*=}")
    reading+=("-D${sweeps[place]%%=*}=${values[index % ${#values[@]}]}")
    index=$((index / ${#values[@]}))
  done
  ((index == 0)) || quit 2 "the array's index $SLURM_ARRAY_TASK_ID is past the last combination; the first is 0"
}

# Every run of the job checks the model as the first one found it, whatever is edited meanwhile.
freeze_model() {
  local frozen=$folder/model.gyre code
  if [[ ! -f $frozen ]]; then
    if ((${#reading[@]} == 0)) && cmp -s -n 14 -- "$model" <(printf '\x7fgyre-compiled'); then
      cp -- "$model" "$frozen.part" && mv "$frozen.part" "$frozen"
    else
      "$gyre" compile "$model" "${reading[@]}" "${selecting[@]}" -o "$frozen" >/dev/null
    fi
    code=$?
    ((code != 2)) || exit 2
    if ((code != 0)); then
      say "going on with the source; if it is edited, the job will refuse to resume"
      return
    fi
  fi
  model=$frozen
  reading=()
}

# One for each task of the allocation: "32(x15),16" is 496.
count_ranks() {
  local part count=0
  for part in ${SLURM_TASKS_PER_NODE//,/ }; do
    [[ $part =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] && count=$((count + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
  done
  echo "${SLURM_NTASKS:-$count}"
}

choose_launcher() {
  local pmix=()
  [[ $(srun --mpi=list 2>&1) != *pmix* ]] || pmix=(--mpi=pmix)
  local kind=${GYRE_LAUNCHER:-srun}
  if [[ -z ${GYRE_LAUNCHER:-} && ${#pmix[@]} == 0 ]] && command -v mpirun >/dev/null; then kind=mpirun; fi
  [[ -z ${SLURM_MPI_TYPE:-} ]] || pmix=()
  case $kind in
    # All ranks exit with the same code, which killing the rest at once would turn into 137. --wait is for a crash.
    srun) launcher=(srun "${pmix[@]}" --ntasks "$ranks" --export=ALL --kill-on-bad-exit=0 --wait=5) ;;
    mpirun) launcher=(mpirun -np "$ranks") ;;
    *) quit 2 "GYRE_LAUNCHER must be srun or mpirun, not '$kind'" ;;
  esac
  # Since SLURM 22.05, srun does not take this over from sbatch.
  [[ $kind != srun || -z ${SLURM_CPUS_PER_TASK:-} ]] || launcher+=(--cpus-per-task "$SLURM_CPUS_PER_TASK")
}

# Prints nothing if the job has no time limit.
seconds_left() {
  [[ $(squeue -h -j "$job" -o %L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]] || return 0
  local part=("${BASH_REMATCH[@]}")
  echo $((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
}

# Sets `code`. gyre stops itself a margin before the time limit; the alarm is for a run whose own limit is later.
search() {
  local left margin limit=() alarm='' ended
  left=$(seconds_left)
  if [[ -n $left ]]; then
    margin=${GYRE_MARGIN:-$((left < 150 ? 15 : left > 18000 ? 1800 : left / 10))}
    ((margin < left)) || margin=$((left / 2))
    limit=(--time-limit "$((left - margin))s")
    sleep $((left - margin * 2 / 3)) &
    alarm=$!
  fi
  "${launcher[@]}" "$gyre" check "$model" "${limit[@]}" --checkpoint "$folder/checkpoint" --resume \
    --report "$folder/report.json" --trail-dir "$folder" "${reading[@]}" "${selecting[@]}" "${searching[@]}" </dev/null &
  launched=$!
  # A trapped signal ends the wait, but not the search.
  until [[ ${ended:-} == "$launched" ]]; do
    wait_for_either
    if [[ -n $alarm && ${ended:-} == "$alarm" ]]; then
      alarm=
      stop_and_requeue
    fi
  done
  launched=
  [[ -z $alarm ]] || kill "$alarm" 2>/dev/null
}

# Sets `ended` to the process that is gone, and `code` to the launcher's. Older shells have no `wait -p`.
wait_for_either() {
  if kill -0 "$launched" 2>/dev/null; then wait -n; fi
  if ! kill -0 "$launched" 2>/dev/null; then
    wait "$launched"
    code=$? ended=$launched
  elif [[ -n $alarm ]] && ! kill -0 "$alarm" 2>/dev/null; then
    ended=$alarm
  fi
}

stop_and_requeue() {
  asked_to_requeue=1
  [[ -z $launched ]] || kill -USR2 "$launched" 2>/dev/null
}

field() { sed -nE "s/^  \"$1\": \"([a-z]+)\",?$/\1/p" "$report"; }

stamp() { stat -c '%i %y' -- "$1" 2>/dev/null || echo none; }

write_pages() {
  "$gyre" report "$report" --html "$folder/report.html" >/dev/null
  [[ -n $study ]] || return 0
  # Jobs that end together take turns, so that the last comparison has them all.
  {
    flock -w 60 9
    "$gyre" report "$study"/gyre-*[0-9]/report.json --csv "$study/runs.csv" --html "$study/runs.html" >"$study/runs.txt"
  } 9>>"$study/.lock"
}

# requeue CODE CAUSE
requeue() {
  ((restarts < most_restarts)) || quit "$1" "$2, and the job has used all its $most_restarts requeues. $to_go_on"
  say "$2; requeueing ($((restarts + 1)) of at most $most_restarts)"
  scontrol requeue "$job" || quit "$1" "SLURM would not requeue the job. $to_go_on"
  exit "$1"
}

recover_from_crash() {
  if tail -c "+$((log_bytes + 1))" "$folder/log" 2>/dev/null | grep -qiE 'oom[-_]kill|: Out Of Memory|Exceeded (job|step) memory limit'; then
    quit 3 "a rank was killed for lack of memory, so a requeue would not help: use more nodes or a lower --memory. $to_go_on"
  fi
  local progress
  progress=$(stamp "$folder/checkpoint/manifest")
  [[ $progress != "$(cat "$folder/.crashed-at" 2>/dev/null)" ]] || quit 4 "the ranks died again without a new checkpoint (exit code $code). $to_go_on"
  echo "$progress" >"$folder/.crashed-at"
  requeue 4 "the ranks died (exit code $code)"
}

# A launcher also exits 1 when it fails or is cancelled, so it is the report that tells how the run ended.
conclude() {
  local verdict='' stopped_by=running unfinished=3
  if [[ $(stamp "$report") != "$earlier_report" ]]; then
    verdict=$(field verdict) stopped_by=$(field stopped_by)
    [[ -n $cancelled ]] || write_pages
  fi
  [[ $verdict != violated ]] || unfinished=1
  ((code != 2 && code != 4)) || quit "$code" "gyre failed; the cause is above"
  [[ -n $stopped_by || $verdict != holds ]] || quit 0 "every property holds"
  [[ -n $stopped_by ]] || quit "$unfinished" "the verdict is: $verdict"
  [[ -z $cancelled ]] || quit "$unfinished" "SLURM ended this run. If it does not requeue the job: $to_go_on"
  case $stopped_by in
    time) requeue "$unfinished" "the time is up" ;;
    memory) quit "$unfinished" "out of memory, so a requeue would not help: use more nodes. $to_go_on" ;;
    signal | running)
      [[ -z $asked_to_requeue ]] || requeue "$unfinished" "the job was asked to stop"
      [[ $stopped_by == signal ]] || recover_from_crash
      ;;
  esac
  quit "$unfinished" "the search was stopped ($stopped_by). $to_go_on"
}

[[ -n ${SLURM_JOB_ID:-} ]] || quit 2 "submit this script: sbatch -N NODES $0 MODEL [options of gyre check]"
launched='' asked_to_requeue='' cancelled=''
trap stop_and_requeue USR1
trap cancelled=1 TERM

# One task of an array has the number of the whole array as its own.
job=$SLURM_JOB_ID
[[ -z ${SLURM_ARRAY_JOB_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
restarts=${SLURM_RESTART_COUNT:-0}
study='' previous=''
for word in "$@"; do
  [[ $previous != --study ]] || study=$word
  [[ $word != --study=* ]] || study=${word#*=}
  previous=$word
done
folder=$(realpath -ms -- "${study:-.}/gyre-$job")
make_folder "$@" || quit 4 "cannot make the folder $folder"
move_log

most_restarts=${GYRE_REQUEUES:-20}
[[ $most_restarts,${GYRE_MARGIN:-1} =~ ^(0|[1-9][0-9]*),[1-9][0-9]*$ ]] || quit 2 "GYRE_REQUEUES and GYRE_MARGIN must be whole numbers"
to_go_on="To go on from the last checkpoint, submit check.sbatch with $(printf %q "$folder") as its model."
# SLURM requeues a job by itself after a node has died.
((restarts <= most_restarts)) || quit 3 "the job has been requeued more than $most_restarts times. $to_go_on"
find_gyre

model='' report=$folder/report.json reading=() selecting=() searching=() sweeps=()
if [[ -f ${1:-}/.search ]]; then
  mapfile -d '' -t earlier <"$1/.search"
  set -- "${earlier[@]}" "${@:2}"
fi
sort_words "$@"
((${#sweeps[@]} == 0)) || choose_swept_values
freeze_model
printf '%s\0' "$model" --checkpoint "$folder/checkpoint" "${reading[@]}" "${selecting[@]}" "${searching[@]}" >"$folder/.search"

ranks=$(count_ranks)
choose_launcher
say "run $((restarts + 1)) of job $job: $ranks rank(s) on $SLURM_JOB_NODELIST with ${launcher[0]}, $(date '+%F %T')"
earlier_report=$(stamp "$report")
log_bytes=$(stat -Lc %s "$folder/log" 2>/dev/null || echo 0)
code=3
[[ -n $asked_to_requeue$cancelled ]] || search
conclude
