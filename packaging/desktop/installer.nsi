; The Windows installer. It installs for one user, and so needs no administrator. packaging/installer.py builds it.
Target amd64-unicode
!include MUI2.nsh

Name "Jostle"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Jostle"
RequestExecutionLevel user
ManifestDPIAware true

!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Jostle"
InstallDirRegKey HKCU "${LISTED}" "InstallLocation"

!define MUI_FINISHPAGE_RUN "$INSTDIR\jostle.exe"
!insertmacro MUI_PAGE_LICENSE "${BUNDLE}/LICENSE"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

!macro AddFileType SUFFIX KIND TITLE
    WriteRegStr HKCU "Software\Classes\${SUFFIX}" "" "${KIND}"
    WriteRegStr HKCU "Software\Classes\${KIND}" "" "${TITLE}"
    WriteRegStr HKCU "Software\Classes\${KIND}\DefaultIcon" "" "$INSTDIR\jostle.exe,0"
    WriteRegStr HKCU "Software\Classes\${KIND}\shell\open\command" "" '"$INSTDIR\jostle.exe" open --desktop "%1"'
!macroend

!macro RemoveFileType SUFFIX KIND
    ReadRegStr $0 HKCU "Software\Classes\${SUFFIX}" ""
    StrCmp $0 "${KIND}" 0 +2  ; unless another program has taken it since
    DeleteRegKey HKCU "Software\Classes\${SUFFIX}"
    DeleteRegKey HKCU "Software\Classes\${KIND}"
!macroend

!macro RefuseWhileRunning
    Delete "$INSTDIR\jostle.exe"
    IfFileExists "$INSTDIR\jostle.exe" 0 +3
    MessageBox MB_OK|MB_ICONSTOP "Jostle is running. Close it, and try again." /SD IDOK
    Abort
!macroend

!macro TellExplorer
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
    IfFileExists "$INSTDIR\jostle.exe" 0 install
    !insertmacro RefuseWhileRunning
    RMDir /r "$INSTDIR\_internal"  ; files of an earlier version must not mix with these
install:
    SetOutPath "$INSTDIR"
    File /r /x install.cmd "${BUNDLE}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    CreateShortcut /NoWorkingDir "$SMPROGRAMS\Jostle.lnk" "$INSTDIR\jostle.exe"
    !insertmacro AddFileType ".jostle" "Jostle.Scene" "Jostle scene"
    !insertmacro AddFileType ".talk" "Jostle.Talk" "Jostle talk"
    !insertmacro TellExplorer
    WriteRegStr HKCU "${LISTED}" "DisplayName" "Jostle"
    WriteRegStr HKCU "${LISTED}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${LISTED}" "DisplayIcon" "$INSTDIR\jostle.exe,0"
    WriteRegStr HKCU "${LISTED}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${LISTED}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegDWORD HKCU "${LISTED}" "NoModify" 1
    WriteRegDWORD HKCU "${LISTED}" "NoRepair" 1
SectionEnd

; It removes only what it installed, so scenes that were saved in the folder stay.
Section "Uninstall"
    !insertmacro RefuseWhileRunning
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\jostle-cli.exe"
    Delete "$INSTDIR\jostle.png"
    Delete "$INSTDIR\LICENSE"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Jostle.lnk"
    !insertmacro RemoveFileType ".jostle" "Jostle.Scene"
    !insertmacro RemoveFileType ".talk" "Jostle.Talk"
    !insertmacro TellExplorer
    DeleteRegKey HKCU "${LISTED}"
SectionEnd
