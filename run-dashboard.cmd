@echo off
rem Double-click this file on Windows to start the dashboard. Options such as --port 8600 are passed on.
setlocal
title Turnaround Planner
pushd "%~dp0"
if not exist run.py goto unpack

set "PLANNER_PYTHON="
set "OLD_PYTHON="
call :try py -3
call :try python
call :try python3
if defined PLANNER_PYTHON goto run
if defined OLD_PYTHON echo The Python on this computer is too old for Turnaround Planner.
if not defined OLD_PYTHON echo Python was not found on this computer.
echo Install Python 3.11 or newer, 64-bit, from https://www.python.org/downloads/
echo and then double-click this file again.
goto failed

:unpack
echo The rest of Turnaround Planner is not beside this file.
echo If it came in a ZIP file, right-click that, choose Extract All, and start it from the new folder.
goto failed

:run
echo Keep this window open while you work. Closing it stops the dashboard.
"%COMSPEC%" /d /c %PLANNER_PYTHON% run.py %*
if not "%errorlevel%"=="0" goto failed
popd
exit /b 0

:failed
popd
rem Or the window would close before its message could be read.
pause
exit /b 1

rem Windows has a "python" that only points to its Store, so a command is judged by running it.
rem It runs in a cmd of its own because it may be a batch file, which would not return here.
:try
if defined PLANNER_PYTHON exit /b 0
"%COMSPEC%" /d /c %* -c "import sys; sys.exit(11 if sys.version_info[:2] >= (3, 11) else 10)" >nul 2>nul
if "%errorlevel%"=="11" set "PLANNER_PYTHON=%*"
if "%errorlevel%"=="10" set "OLD_PYTHON=%*"
exit /b 0
