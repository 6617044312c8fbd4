divert(-1)
# What gyre defines before it reads an .mdve file.

# default(NAME, VALUE) defines NAME unless -D has. Models do not quote NAME, so in that case it arrives as its value.
# A value that is a word must not get defined in its place, so gyre marks each with a macro _gyre_given_VALUE.
define(`default', `ifdef(`$1', `', `ifdef(`_gyre_given_$1', `', `define(`$1', `$2')')')')

# myloop(NAME, FIRST, LAST, BODY, SEPARATOR) repeats BODY with NAME from FIRST to LAST. forloop has no separator.
define(`myloop', `_gyre_loop(`$1', eval(`$2'), eval(`$3'), `$4', `$5', `')')
define(`forloop', `myloop(`$1', `$2', `$3', `$4', `')')
define(`_gyre_loop', `ifelse(eval(`$2 <= $3'), 1,
  `$6`'pushdef(`$1', `$2')$4`'popdef(`$1')_gyre_loop(`$1', incr(`$2'), `$3', `$4', `$5', `$5')')')

# The macros that run commands or write files are removed before this file is read. These say so.
define(`_gyre_refuse', `define(`$1', `ifelse($'`#, 0, ``$1'',
  `errprint(__file__:__line__`: error: the macro $1 is disabled: a model may not run commands or write files
')m4exit(1)')')')
_gyre_refuse(`syscmd')
_gyre_refuse(`esyscmd')
_gyre_refuse(`builtin')
_gyre_refuse(`debugfile')
_gyre_refuse(`maketemp')
_gyre_refuse(`mkstemp')
divert(0)dnl
