; Makes the `scanfold` command reachable without rewriting PATH, which NSIS would cut at its string limit.
; WindowsApps is on every user's PATH. The launcher there names the app by a variable, because a batch file
; cannot hold every folder name.
!include "WinMessages.nsh"

!macro announceEnvironment
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

!macro customInstall
  WriteRegStr HKCU "Environment" "SCANFOLD_HOME" "$INSTDIR"
  ReadEnvStr $1 LOCALAPPDATA
  FileOpen $0 "$1\Microsoft\WindowsApps\scanfold.cmd" w
  FileWrite $0 '@"%SCANFOLD_HOME%\resources\bin\scanfold.cmd" %*$\r$\n'
  FileClose $0
  !insertmacro announceEnvironment
!macroend

!macro customUnInstall
  ReadEnvStr $1 LOCALAPPDATA
  Delete "$1\Microsoft\WindowsApps\scanfold.cmd"
  DeleteRegValue HKCU "Environment" "SCANFOLD_HOME"
  !insertmacro announceEnvironment
!macroend
