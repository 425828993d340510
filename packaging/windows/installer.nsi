; Installs fwave for one user. The script "build" beside this one defines VERSION, WORK, TREE and OUT.

Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
; The two programs are nearly the same, and a dictionary that spans both stores them once.
SetCompressor /SOLID lzma
SetCompressorDictSize 64

!include MUI2.nsh
!include FileFunc.nsh

!define CLASSES "Software\Classes"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\fwave"
!define WINDOW "$INSTDIR\fwave-window.exe"

Name "fwave"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\fwave"
InstallDirRegKey HKCU "${LISTING}" "InstallLocation"
BrandingText "fwave ${VERSION} is a research tool, not a diagnostic device"

!define MUI_ICON "${WORK}/fwave.ico"
!define MUI_UNICON "${WORK}/fwave.ico"
!define MUI_LICENSEPAGE_TEXT_BOTTOM "The licences of the parts that fwave is built from are installed with it, in NOTICES.txt."
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "fwave will be removed. Your sessions, exports and settings stay where they are."
!insertmacro MUI_PAGE_LICENSE "${TREE}/LICENSE.txt"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

!macro ForEachExtension ACTION
    !insertmacro ${ACTION} ron
    !insertmacro ${ACTION} edf
    !insertmacro ${ACTION} bdf
    !insertmacro ${ACTION} hea
    !insertmacro ${ACTION} scp
    !insertmacro ${ACTION} ecg
    !insertmacro ${ACTION} dcm
    !insertmacro ${ACTION} xml
    !insertmacro ${ACTION} mat
    !insertmacro ${ACTION} csv
!macroend

; Only "Open with": the program that a double click opens stays the user's choice.
!macro Offer EXTENSION
    WriteRegStr HKCU "${CLASSES}\.${EXTENSION}\OpenWithProgids" "fwave.file" ""
!macroend

!macro Withdraw EXTENSION
    DeleteRegValue HKCU "${CLASSES}\.${EXTENSION}\OpenWithProgids" "fwave.file"
    DeleteRegKey /ifempty HKCU "${CLASSES}\.${EXTENSION}\OpenWithProgids"
    DeleteRegKey /ifempty HKCU "${CLASSES}\.${EXTENSION}"
!macroend

; A program that runs cannot be opened for writing, replaced or removed.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "fwave is running. Save your work and close it, then choose Retry." /SD IDCANCEL IDRETRY`
            Abort "fwave is running, so nothing was changed."
        ${EndIf}
    ${Loop}
!macroend

Section
    !insertmacro WaitUntilClosed fwave-window.exe
    !insertmacro WaitUntilClosed fwave.exe
    ; Only an earlier version's own uninstaller knows its files.
    ReadRegStr $0 HKCU "${LISTING}" "InstallLocation"
    ${If} $0 == $INSTDIR
        ExecWait '"$INSTDIR\uninstall.exe" /S _?=$INSTDIR'
    ${EndIf}

    SetOutPath "$INSTDIR"
    File /r "${TREE}/*"
    !include "${WORK}/protect.nsh"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    ; A shortcut starts in the last folder that was set.
    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\fwave.lnk" "${WINDOW}" "" "${WINDOW}" 0 SW_SHOWNORMAL "" "Extract the atrial activity from ECGs of atrial fibrillation"
    CreateShortcut "$SMPROGRAMS\fwave command line.lnk" "$INSTDIR\fwave-prompt.cmd" "" "${WINDOW}" 0

    WriteRegStr HKCU "${CLASSES}\fwave.file" "" "ECG recording or fwave session"
    WriteRegStr HKCU "${CLASSES}\fwave.file\DefaultIcon" "" "${WINDOW},0"
    WriteRegStr HKCU "${CLASSES}\fwave.file\shell\open\command" "" '"${WINDOW}" "%1"'
    !insertmacro ForEachExtension Offer
    ${RefreshShellIcons}

    WriteRegStr HKCU "${LISTING}" "DisplayName" "fwave"
    WriteRegStr HKCU "${LISTING}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${LISTING}" "DisplayIcon" "${WINDOW},0"
    WriteRegStr HKCU "${LISTING}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${LISTING}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${LISTING}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${LISTING}" "NoModify" 1
    WriteRegDWORD HKCU "${LISTING}" "NoRepair" 1
SectionEnd

Section "Uninstall"
    !insertmacro WaitUntilClosed fwave-window.exe
    !insertmacro WaitUntilClosed fwave.exe
    !include "${WORK}/remove.nsh"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"

    Delete "$SMPROGRAMS\fwave.lnk"
    Delete "$SMPROGRAMS\fwave command line.lnk"
    !insertmacro ForEachExtension Withdraw
    DeleteRegKey HKCU "${CLASSES}\fwave.file"
    DeleteRegKey HKCU "${LISTING}"
    ${RefreshShellIcons}
SectionEnd
