; Installs for one user, with no administrator's rights. build_windows.py defines NAME, VERSION, APP_ID, TARGET,
; TREE and OUT. It writes and removes only what is named here, so no cooperative's data is ever touched.
Target ${TARGET}
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
SetCompressorDictSize 32

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include Win\COM.nsh
!include Win\Propkey.nsh
!include WinVer.nsh
!include x64.nsh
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

Function .onInit
    ${IfNot} ${RunningX64}
    ${OrIfNot} ${AtLeastWin10}
        MessageBox MB_ICONSTOP "clerkapp needs 64-bit Windows 10 or later. Nothing was changed." /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

; The shortcut must carry the same ID as the running program. Otherwise pinning the window would pin Python.
Function MarkShortcut
    !insertmacro ComHlpr_CreateInProcInstance ${CLSID_ShellLink} ${IID_IShellLink} r0 ""
    ${If} $0 P<> 0
        ${IUnknown::QueryInterface} $0 '("${IID_IPersistFile}",.r1)'
        ${IUnknown::QueryInterface} $0 '("${IID_IPropertyStore}",.r2)'
        ${If} $1 P<> 0
        ${AndIf} $2 P<> 0
            ${IPersistFile::Load} $1 '("$SMPROGRAMS\clerkapp.lnk",2).r6' ; to read and write
            ${If} $6 = 0
                System::Call 'shlwapi::SHStrDupW(w "${APP_ID}",*p.r5)'
                System::Call '*${SYSSTRUCT_PROPERTYKEY}(${PKEY_AppUserModel_ID})p.r3'
                System::Call '*${SYSSTRUCT_PROPVARIANT}(${VT_LPWSTR},,p r5)p.r4'
                ${IPropertyStore::SetValue} $2 '($3,$4)'
                ${IPropertyStore::Commit} $2 ""
                ${IPersistFile::Save} $1 '("$SMPROGRAMS\clerkapp.lnk",1)'
                System::Call 'ole32::PropVariantClear(p r4)'
                System::Free $3
                System::Free $4
            ${EndIf}
            ${IUnknown::Release} $1 ""
            ${IUnknown::Release} $2 ""
        ${EndIf}
        ${IUnknown::Release} $0 ""
    ${EndIf}
FunctionEnd

Section
    !insertmacro RemoveRuntime
    SetOutPath "$INSTDIR"
    File /r "${TREE}\*"
    ; Python compiles on first use. Better now than while a clerk waits.
    ExecWait '"$INSTDIR\runtime\pythonw.exe" -c "import clerkapp.desktop.app, clerkapp.cli.main"'
    WriteUninstaller "$INSTDIR\uninstall.exe"
    SetOutPath "$DOCUMENTS" ; which the shortcut starts in
    CreateShortcut "$SMPROGRAMS\clerkapp.lnk" "$INSTDIR\runtime\pythonw.exe" "-m clerkapp" "$INSTDIR\clerkapp.ico"
    Call MarkShortcut
    WriteRegStr HKCU "${PATH_KEY}" "" "$INSTDIR\clerkapp.exe"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "${NAME}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\clerkapp.ico"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    ; Without _?= the uninstaller would go on from a copy of itself, and its caller would be told 0 at once.
    WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S _?=$INSTDIR'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Function un.onInit
    ${GetParameters} $0
    ClearErrors
    ${GetOptions} $0 "/TIDY" $1
    ${IfNot} ${Errors}
        SetOutPath "$TEMP"
        ${For} $2 1 50
            ${IfThen} ${FileExists} "$INSTDIR\clerkapp.exe" ${|} Quit ${|} ; it has been installed again
            Delete "$INSTDIR\uninstall.exe"
            ${IfNotThen} ${FileExists} "$INSTDIR\uninstall.exe" ${|} ${Break} ${|}
            Sleep 200
        ${Next}
        RMDir "$INSTDIR"
        Quit
    ${EndIf}
FunctionEnd

Section "Uninstall"
    !insertmacro RemoveRuntime
    Delete "$INSTDIR\clerkapp.exe"
    Delete "$INSTDIR\clerkapp.ico"
    Delete "$INSTDIR\licenses.txt"
    Delete "$INSTDIR\uninstall.exe"
    SetOutPath "$TEMP" ; a folder that a program is in cannot be removed
    RMDir "$INSTDIR"
    ${If} ${FileExists} "$INSTDIR\uninstall.exe"
        ; Run in place, it cannot delete itself. A copy does that once this has ended.
        CopyFiles /SILENT "$INSTDIR\uninstall.exe" "$TEMP\clerkapp-tidy.exe"
        Exec '"$TEMP\clerkapp-tidy.exe" /S /TIDY _?=$INSTDIR'
    ${EndIf}
    Delete "$SMPROGRAMS\clerkapp.lnk"
    DeleteRegKey HKCU "${PATH_KEY}"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
