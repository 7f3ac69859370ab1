"""Finds a Chromium for the browser tests. Run as a script, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")


def on_path():
    """A browser that starts: Ubuntu has a chromium-browser that only asks for a snap."""
    for path in filter(None, map(shutil.which, NAMES)):
        if subprocess.run([path, "--version"], capture_output=True).returncode == 0:
            return path
    return None


def install_from_debian():
    if not (Path("/etc/debian_version").exists() and shutil.which("apt-get")):
        return
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get"]
    if os.geteuid() != 0:
        if not shutil.which("sudo"):
            return
        apt = ["sudo", "--non-interactive", *apt]
    subprocess.run([*apt, "update"])
    subprocess.run([*apt, "install", "--yes", "--no-install-recommends", "chromium"])


if __name__ == "__main__":
    if not on_path():
        install_from_debian()
    if not on_path():
        sys.exit(subprocess.call([sys.executable, "-m", "playwright", "install", "chromium"]))
