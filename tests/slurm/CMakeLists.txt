gyre_script_test(slurm jobs.sh)
