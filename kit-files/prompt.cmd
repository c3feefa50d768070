@echo off
rem Opens a prompt at which langlie is a command, away from the kit so that no file is saved in it.
setlocal DisableDelayedExpansion
set "PATH=%~dp0;%PATH%"
cd /d "%USERPROFILE%"
echo Type a command, such as: langlie list
echo To see them all: langlie --help
cmd /k
