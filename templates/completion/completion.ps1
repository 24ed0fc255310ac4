# Tab completion for APP_NAME in PowerShell. To turn it on, add this line to $PROFILE:
#   APP_NAME completion powershell | Out-String | Invoke-Expression

Register-ArgumentCompleter -Native -CommandName 'APP_NAME', 'APP_NAME.exe', 'APP_NAME.cmd' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)
    Set-StrictMode -Off
    $words = @()
    $typed = ''
    foreach ($element in $commandAst.CommandElements) {
        $extent = $element.Extent
        if ($extent.EndOffset -ge $cursorPosition) {
            if ($extent.StartOffset -lt $cursorPosition) { $typed = $extent.Text.Substring(0, $cursorPosition - $extent.StartOffset) }
            break
        }
        # A variable is looked up. Nothing on the line is run.
        $words += switch ($element.GetType().Name) {
            'StringConstantExpressionAst' { $element.Value }
            'VariableExpressionAst' { [string]$ExecutionContext.InvokeCommand.ExpandString($extent.Text) }
            default { $extent.Text }
        }
    }
    # In --name=value only the value is completed, but PowerShell wants the whole word.
    $flag = ''
    if ($typed -match '^([''"]?)(--[^=]*=)(.*)$') { $flag = $Matches[2]; $rawValue = $Matches[1] + $Matches[3] } else { $rawValue = $typed }
    $value = $rawValue -replace '^[''"]|[''"]$'
    if ($rawValue.StartsWith("'")) { $value = $value.Replace("''", "'") }

    # 5.1 passes arguments on as they are, and so does every version to a .cmd file. So each one is quoted here, for all.
    $PSNativeCommandArgumentPassing = 'Legacy'
    $arguments = foreach ($word in @('__complete') + @($words | Select-Object -Skip 1) + @($flag + $value)) {
        '"' + ($word -replace '(\\+)("|$)', '$1$1$2' -replace '"', '""') + '"'
    }
    # The user's prompt may show the last exit code and the errors.
    $ErrorActionPreference = 'Continue'
    $PSNativeCommandUseErrorActionPreference = $false
    $exitCode = $global:LASTEXITCODE
    $errors = @($global:Error)
    $encoding = [Console]::OutputEncoding
    $lines = @(':0')
    try {
        # PowerShell would decode the answer in the console's code page. A host with no console refuses the change.
        try { [Console]::OutputEncoding = [Text.UTF8Encoding]::new($false) } catch { }
        # PowerShell matches in any case, so the app gives every candidate.
        $env:BOOTLINE_ALL_CANDIDATES = '1'
        $lines = @(& $words[0] @arguments 2>$null)
    } catch {
    } finally {
        $env:BOOTLINE_ALL_CANDIDATES = $null
        try { [Console]::OutputEncoding = $encoding } catch { }
        $global:LASTEXITCODE = $exitCode
        $global:Error.Clear()
        $global:Error.AddRange($errors)
    }

    $results = @(foreach ($line in ($lines | Select-Object -SkipLast 1)) {
        $parts = $line -split "`t", 2
        if ((-not $parts[0]) -or (-not $parts[0].StartsWith($value, 'OrdinalIgnoreCase'))) { continue }
        $text = $flag + $parts[0]
        # PowerShell would also read 1kb or 007 as a number, and split -a.b in two.
        if ($text -notmatch '^(--[\w./:=+-]*|-\w|[\p{L}_][\w./:=+-]*|[1-9]\d*)$') {
            $text = "'" + [System.Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($text) + "'"
        }
        [System.Management.Automation.CompletionResult]::new($text, $parts[0], 'ParameterValue', $parts[-1] + ' ')
    })
    if ($results) { return $results }
    if (($lines[-1] -ne ':0') -and ($rawValue -notmatch '^[~$]')) {
        # With no result at all, PowerShell would offer files. This one leaves the word as it is.
        return [System.Management.Automation.CompletionResult]::new($(if ($wordToComplete) { $wordToComplete } else { ' ' }))
    }
    if (-not $flag) { return }
    foreach ($file in [System.Management.Automation.CompletionCompleters]::CompleteFilename($value)) {
        $text = $file.CompletionText -replace '^& '
        if ($text -match '^[''"]') { $text = $text.Insert(1, $flag) } else { $text = $flag + $text }
        [System.Management.Automation.CompletionResult]::new($text, $file.ListItemText, $file.ResultType, $file.ToolTip)
    }
}
