"""Run ``uv pip install ARGUMENTS`` for this interpreter, with the user's configuration of pip.

uv does not read that configuration. Where it holds a setting that is not translated here, this
script fails before uv starts, and ./run leaves the work to pip.
"""

import ast
import os
import subprocess
import sys

# pip's settings, each with the variable that means the same to uv and the separator of its values.
# Variables keep a password in an address out of the list of processes.
VARIABLES = {
    "index-url": ("UV_DEFAULT_INDEX", " "),
    "extra-index-url": ("UV_INDEX", " "),
    "find-links": ("UV_FIND_LINKS", ","),
    "trusted-host": ("UV_INSECURE_HOST", " "),
}
# These have no bearing on what is installed, or from where.
IGNORED = {
    *("break-system-packages", "cache-dir", "config-file", "default-timeout", "no-input"),
    *("disable-pip-version-check", "progress-bar", "require-virtualenv", "retries"),
    *("root-user-action", "timeout"),
}


def pip_settings() -> dict[str, str]:
    """The settings that ``pip install`` would follow."""
    listed = subprocess.check_output([sys.executable, "-m", "pip", "config", "list"], text=True)
    settings = {}
    for section in ("global.", "install.", ":env:."):  # A later one overrides an earlier one.
        for line in listed.splitlines():
            if line.startswith(section):
                key, _, value = line.removeprefix(section).partition("=")
                settings[key] = ast.literal_eval(value)
    return settings


def main() -> None:
    command = [sys.executable, "-m", "uv", "pip", "install", "--no-config"]
    command += ["--python", sys.executable]
    command += ["--index-strategy", "unsafe-best-match"]  # All indexes count alike, as for pip.
    environment = dict(os.environ)
    for key, value in pip_settings().items():
        if key in VARIABLES:
            variable, separator = VARIABLES[key]
            environment[variable] = separator.join(value.split())
        elif key == "cert":
            environment["SSL_CERT_FILE"] = value
        elif key == "constraint":
            command += [f"--constraint={path}" for path in value.split()]
        elif key == "no-cache-dir":
            command.append("--no-cache")
        elif key not in IGNORED:
            sys.exit(f"uv is not used, since it would not follow pip's setting {key}")
    sys.exit(subprocess.call([*command, *sys.argv[1:]], env=environment))


if __name__ == "__main__":
    main()
