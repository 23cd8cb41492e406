@echo off
title DeltaGLM
if not exist "%~dp0app\python.exe" goto zipped
"%~dp0app\python.exe" -I -m deltaglm_core.server.desktop %*
if errorlevel 1 goto wait
exit /b 0

:zipped
rem These lines hold no accent, because the console's code page is not known.
echo DeltaGLM ne peut pas s'ouvrir depuis le fichier zip, ni sans son dossier "app".
echo Faites un clic droit sur le fichier zip et choisissez "Extraire tout",
echo puis ouvrez DeltaGLM dans le nouveau dossier.
echo.
echo DeltaGLM cannot start from inside the zip file, nor without its "app" folder.
echo Right-click the zip file and choose "Extract All",
echo then open DeltaGLM in the new folder.
echo.

:wait
pause
exit /b 1
