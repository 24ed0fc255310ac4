# Tab completion for APP_NAME in PowerShell. To turn it on, add this line to $PROFILE:
#   APP_NAME completion powershell | Out-String | Invoke-Expression

Register-ArgumentCompleter -Native -CommandName 'APP_NAME' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)
    $words = @()
    foreach ($element in $commandAst.CommandElements) {
        if ($element.Extent.EndOffset -ge $cursorPosition) { break }
        if ($element -is [System.Management.Automation.Language.StringConstantExpressionAst]) {
            $words += $element.Value
        } else {
            $words += $element.Extent.Text
        }
    }
    $typed = $wordToComplete.Trim("'", '"')
    # Before 7.3, PowerShell drops an empty argument unless it is spelt as two quotes.
    $keepsEmpty = (Test-Path 'variable:PSNativeCommandArgumentPassing') -and ($PSNativeCommandArgumentPassing -ne 'Legacy')
    if (($typed -eq '') -and (-not $keepsEmpty)) { $typed = '""' }
    $arguments = @('__complete') + @($words | Select-Object -Skip 1) + @($typed)
    $program = $words[0]
    # PowerShell would decode the answer in the console's code page.
    $encoding = [Console]::OutputEncoding
    try {
        [Console]::OutputEncoding = [Text.UTF8Encoding]::new($false)
        $lines = @(& $program @arguments 2>$null)
    } finally {
        [Console]::OutputEncoding = $encoding
    }
    $flag = ''
    if ($typed -match '^--[^=]*=') { $flag = $Matches[0] }
    foreach ($line in ($lines | Select-Object -SkipLast 1)) {
        $parts = $line -split "`t", 2
        $text = $flag + $parts[0]
        if ($text -notmatch '^[\w./:=+-]+$') {
            $text = "'" + [System.Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($text) + "'"
        }
        [System.Management.Automation.CompletionResult]::new($text, $parts[0], 'ParameterValue', $parts[-1])
    }
    # With no candidate at all, PowerShell offers files.
    if (($lines.Count -eq 1) -and ($lines[0] -ne ':0')) { '' }
}
