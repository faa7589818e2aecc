; Makes the `scanfold` command reachable without rewriting PATH, which NSIS would cut at its string limit.
; A user's WindowsApps is on that user's PATH, and the Windows folder on everyone's. The launcher there names the
; app by a variable, because a batch file cannot hold every folder name.
!include "LogicLib.nsh"
!include "WinMessages.nsh"

; Sets $1 to the launcher and $2 to the key of the environment, below SHCTX.
!macro findCommandPlaces
  ${if} $installMode == "all"
    StrCpy $1 "$WINDIR\scanfold.cmd"
    StrCpy $2 "SYSTEM\CurrentControlSet\Control\Session Manager\Environment"
  ${else}
    ReadEnvStr $1 LOCALAPPDATA
    StrCpy $1 "$1\Microsoft\WindowsApps\scanfold.cmd"
    StrCpy $2 "Environment"
  ${endIf}
!macroend

!macro announceEnvironment
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

!macro customInstall
  !insertmacro findCommandPlaces
  WriteRegStr SHCTX $2 "SCANFOLD_HOME" "$INSTDIR"
  FileOpen $0 $1 w
  FileWrite $0 '@"%SCANFOLD_HOME%\resources\bin\scanfold.cmd" %*$\r$\n'
  FileClose $0
  !insertmacro announceEnvironment
!macroend

!macro customUnInstall
  !insertmacro findCommandPlaces
  Delete $1
  DeleteRegValue SHCTX $2 "SCANFOLD_HOME"
  !insertmacro announceEnvironment
!macroend
