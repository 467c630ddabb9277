# The editors' tests skip without these. The extension is packaged as its documentation says.
command -v vim >/dev/null && command -v nvim >/dev/null || { apt-get update -qq && apt-get install -y -qq --no-install-recommends vim neovim; }
command -v npm >/dev/null || { apt-get update -qq && apt-get install -y -qq npm; }
npm --prefix editors/vscode run package
python -m zipfile --list editors/vscode/nsclang.vsix | grep -c -e extension/dist/extension.js -e nsc.tmLanguage.json | grep -qx 2
