@echo off
rem Opens a terminal that knows the command "fwave", without changing the PATH of any other.
set "PATH=%~dp0;%PATH%"
cd /d "%USERPROFILE%"
cmd /k fwave --help
