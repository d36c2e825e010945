@echo off
rem Makes Jostle open .jostle files for this user. Run it again if you move this folder.
reg add "HKCU\Software\Classes\.jostle" /ve /d "Jostle.Scene" /f
reg add "HKCU\Software\Classes\Jostle.Scene" /ve /d "Jostle scene" /f
reg add "HKCU\Software\Classes\Jostle.Scene\DefaultIcon" /ve /d "%~dp0jostle.exe,0" /f
reg add "HKCU\Software\Classes\Jostle.Scene\shell\open\command" /ve /d "\"%~dp0jostle.exe\" open --desktop \"%%1\"" /f
