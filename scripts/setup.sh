#!/usr/bin/env bash
# Sourced by the other scripts. `set_up EXTRAS` makes .venv, installs the project into it when
# pyproject.toml has changed, and puts it on the PATH. All that it prints goes to stderr.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

set_up() {
  local extras=$1 python=${PYTHON:-python3} venv=$root/.venv
  local stamp=$venv/installed-${extras:-base} wanted
  wanted="$root $(cksum <"$root/pyproject.toml")"
  # An installation with further extras will do.
  if ! grep -qsFx "$wanted" "$stamp" "$stamp",*; then
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
      echo "error: $python is not Python 3.11 or later; name one in \$PYTHON" >&2
      exit 1
    fi
    echo "Installing peco-bridge into $venv ..." >&2
    "$python" -m venv "$venv" >&2
    local pip=("$venv/bin/python" -m pip install --quiet --disable-pip-version-check)
    local project=(--editable "$root${extras:+[$extras]}")
    # On a new machine for CI, uv saves two minutes. It does not read pip's settings, so it may fail.
    { [[ -n ${CI:-} ]] && "${pip[@]}" uv &&
      "$venv/bin/uv" pip install --quiet --python "$venv" "${project[@]}"; } >&2 ||
      "${pip[@]}" "${project[@]}" >&2
    echo "$wanted" >"$stamp"
  fi
  export PATH="$venv/bin:$PATH"
}
