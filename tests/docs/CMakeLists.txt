gyre_script_test(readme transcript.sh README.md)
gyre_script_test(tutorial transcript.sh docs/tutorial.md)
