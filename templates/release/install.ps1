# Installs {{name}} for the current user, on PowerShell 5.1 or 7:
#   irm <this file's URL> | iex
#   & ([scriptblock]::Create((irm <this file's URL>))) -Version 1.2.3 -Runtime node -Dir C:\Tools -NoModifyPath
# One script block that throws and never exits: iex runs it in the user's own shell, which must stay open and unchanged.
& {
    param([string]$Version = {{version}}, [string]$Runtime = '', [string]$Dir = '', [switch]$NoModifyPath)
    $ErrorActionPreference = 'Stop'
    # PowerShell 5.1 downloads many times slower while it draws progress, and may not offer TLS 1.2.
    $ProgressPreference = 'SilentlyContinue'
    if ($PSVersionTable.PSVersion.Major -lt 6) {
        [Net.ServicePointManager]::SecurityProtocol = [Net.ServicePointManager]::SecurityProtocol -bor [Net.SecurityProtocolType]::Tls12
    }

    $base = $env:{{prefix}}_RELEASE_URL
    if (-not $base) { $base = {{url}} }
    if ((-not $base) -and $PSScriptRoot -and (Test-Path -LiteralPath "$PSScriptRoot\dist\release")) { $base = "$PSScriptRoot\dist\release" }
    if (-not $base) { throw 'Set {{prefix}}_RELEASE_URL to the URL or folder of the releases of {{name}}.' }
    $isWeb = $base -match '^https?://'
    if ($isWeb) { $base = $base.TrimEnd('/') } else { $base = (Resolve-Path -LiteralPath $base).ProviderPath }
    # The login goes into a header, which PowerShell drops at a redirect. No message or command line then shows it.
    $headers = @{}
    if ($base -match '^(https?://)([^/]*)@(.*)$') {
        $login = [uri]::UnescapeDataString($Matches[2])
        $base = $Matches[1] + $Matches[3]
        $headers.Authorization = 'Basic ' + [Convert]::ToBase64String([Text.Encoding]::UTF8.GetBytes($login))
    }
    if ($env:{{prefix}}_RELEASE_TOKEN) { $headers.Authorization = 'Bearer ' + $env:{{prefix}}_RELEASE_TOKEN }
    if (($base -match '^http://') -and (-not ([uri]$base).IsLoopback)) { throw "Refusing ${base}: plain http is accepted only on loopback." }

    # The registry names the real CPU, also to a PowerShell that is emulated.
    $machine = Get-ItemProperty 'HKLM:\SYSTEM\CurrentControlSet\Control\Session Manager\Environment'
    $cpus = @('x64')
    if ($machine.PROCESSOR_ARCHITECTURE -eq 'ARM64') { $cpus = @('arm64', 'x64') }
    $runtimes = @('bun', 'node')
    if ($Runtime) { $runtimes = @($Runtime) }

    $scratch = Join-Path ([IO.Path]::GetTempPath()) ([guid]::NewGuid())
    $null = [IO.Directory]::CreateDirectory($scratch)
    $fetch = {
        param([string]$path)
        $to = Join-Path $scratch (Split-Path $path -Leaf)
        if ($isWeb) { Invoke-WebRequest -UseBasicParsing -Headers $headers -Uri "$base/$path" -OutFile $to } else { Copy-Item -LiteralPath "$base/$path" -Destination $to }
        $to
    }
    try {
        $path = 'latest/download/release.json'
        if ($Version -and ($Version -ne 'latest')) { $path = 'download/v' + $Version.TrimStart('v') + '/release.json' }
        $text = [IO.File]::ReadAllText((& $fetch $path))
        if (-not $text.StartsWith('{')) { throw "$base/$path does not describe a release. A proxy or a sign-in page may be in the way." }
        $release = ConvertFrom-Json $text
        $asset = $null
        foreach ($each in $runtimes) {
            foreach ($cpu in $cpus) {
                $found = $release.assets.PSObject.Properties[$each + '-windows-' + $cpu]
                if ($found -and (-not $asset)) { $asset = $found.Value }
            }
        }
        if (-not $asset) { throw ('{{name}} ' + $release.version + ' has no build for ' + $runtimes[0] + '-windows-' + $cpus[0] + '.') }

        Write-Host ('Downloading {{name}} ' + $release.version)
        $archive = & $fetch ('download/v' + $release.version + '/' + $asset.file)
        # Started from PowerShell 7, 5.1 finds the wrong modules for hashing and unzipping, so .NET does both.
        $stream = [IO.File]::OpenRead($archive)
        try { $digest = [Security.Cryptography.SHA256]::Create().ComputeHash($stream) } finally { $stream.Dispose() }
        if ([BitConverter]::ToString($digest).Replace('-', '') -ne $asset.sha256) { throw ('The checksum of ' + $asset.file + ' does not match release.json.') }
        Add-Type -AssemblyName System.IO.Compression.FileSystem
        [IO.Compression.ZipFile]::ExtractToDirectory($archive, "$scratch\unpacked")

        # A virus scanner holds a new program for a moment, and it cannot be started then.
        $binary = "$scratch\unpacked\{{name}}.exe"
        foreach ($attempt in (1..100)) {
            try { [IO.File]::Open($binary, 'Open', 'Read', 'None').Dispose(); break } catch { Start-Sleep -Milliseconds 100 }
        }

        # A backslash at the end would escape the quote that PowerShell 5.1 puts around an argument.
        $arguments = @('__install', ('--url=' + $base.TrimEnd('\')))
        if ($Dir) { $arguments += '--dir=' + $Dir + '/.' }
        if ($NoModifyPath) { $arguments += '--no-modify-path' }
        # PowerShell 5.1 would take a warning on stderr for a failure.
        $ErrorActionPreference = 'Continue'
        & $binary @arguments
        if ($LASTEXITCODE -ne 0) { throw "The install failed with exit code $LASTEXITCODE." }
    } finally {
        Remove-Item -LiteralPath $scratch -Recurse -Force -ErrorAction SilentlyContinue
    }
} @args
