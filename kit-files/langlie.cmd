@echo off
rem With arguments, this is the command langlie. With none, as after a double click, it leads a test.
rem It has no blocks in brackets, which a bracket in a folder's name would break.
setlocal DisableDelayedExpansion
if not defined LANGLIE_DIR set "LANGLIE_DIR=%USERPROFILE%\langlie-sessions"
if not exist "%~dp0python\python.exe" goto packed
if "%~1"=="" goto clicked
"%~dp0python\python.exe" -m langlie_cli %*
exit /b %errorlevel%

:clicked
title langlie
echo Starting langlie...
"%~dp0python\python.exe" -m langlie_cli run
set status=%errorlevel%
echo.
echo Sessions and reports are in "%LANGLIE_DIR%".
echo To type other commands, double-click prompt.cmd.
pause
exit /b %status%

:packed
echo The folder python is missing. Unpack the whole zip first: right-click it, Extract All.
if "%~1"=="" pause
exit /b 1
