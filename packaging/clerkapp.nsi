; Installs for one user, with no administrator's rights. build_windows.py defines NAME, VERSION, TREE and OUT.
; It writes and removes only what is named here, so no cooperative's data is ever touched.
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
SetCompressorDictSize 32

!include LogicLib.nsh
!include MUI2.nsh
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\clerkapp"
!define PATH_KEY "Software\Microsoft\Windows\CurrentVersion\App Paths\clerkapp.exe"
!define MUI_ICON "${TREE}\clerkapp.ico"
!define MUI_UNICON "${TREE}\clerkapp.ico"
!define MUI_FINISHPAGE_RUN "$INSTDIR\runtime\pythonw.exe"
!define MUI_FINISHPAGE_RUN_PARAMETERS "-m clerkapp"

Name "${NAME}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\clerkapp"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

!macro RemoveRuntime
    ; Windows will not delete a library that is in use, so this finds a running copy before anything is lost.
    Delete "$INSTDIR\runtime\python312.dll"
    ${If} ${FileExists} "$INSTDIR\runtime\python312.dll"
        MessageBox MB_ICONSTOP "clerkapp is running. Close it, then try again. Nothing was changed." /SD IDOK
        Abort
    ${EndIf}
    RMDir /r "$INSTDIR\runtime"
!macroend

Section
    !insertmacro RemoveRuntime
    SetOutPath "$INSTDIR"
    File /r "${TREE}\*"
    ; Python compiles on first use. Better now than while a clerk waits.
    ExecWait '"$INSTDIR\runtime\pythonw.exe" -c "import clerkapp.desktop.app, clerkapp.cli.main"'
    WriteUninstaller "$INSTDIR\uninstall.exe"
    SetOutPath "$DOCUMENTS" ; which the shortcut starts in
    CreateShortcut "$SMPROGRAMS\clerkapp.lnk" "$INSTDIR\runtime\pythonw.exe" "-m clerkapp" "$INSTDIR\clerkapp.ico"
    WriteRegStr HKCU "${PATH_KEY}" "" "$INSTDIR\clerkapp.exe"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "${NAME}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\clerkapp.ico"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Section "Uninstall"
    !insertmacro RemoveRuntime
    Delete "$INSTDIR\clerkapp.exe"
    Delete "$INSTDIR\clerkapp.ico"
    Delete "$INSTDIR\licenses.txt"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\clerkapp.lnk"
    DeleteRegKey HKCU "${PATH_KEY}"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
