# Sourced by the other scripts: finds and installs system packages, and Rust.

# Each need is "test|Debian|Fedora|Arch", where the test is a library, a program or a file pattern.
BUILD_NEEDS=("cc|build-essential|gcc|gcc")

# Arch has a Vulkan driver for each make of card, where the others have one package for all. NVIDIA's own brings its file.
arch_drivers() {
  local vendors drivers=vulkan-swrast
  vendors=$(cat /sys/class/drm/card*/device/vendor 2>/dev/null || true)
  [[ $vendors != *0x8086* ]] || drivers+=" vulkan-intel"
  [[ $vendors != *0x1002* ]] || drivers+=" vulkan-radeon"
  [[ $vendors != *0x10de* ]] || drivers+=" vulkan-nouveau"
  [[ $vendors != *0x1af4* ]] || drivers+=" vulkan-virtio"
  echo "$drivers"
}

WINDOW_NEEDS=(
  "libvulkan.so.1|libvulkan1|vulkan-loader|vulkan-icd-loader"
  "/usr/share/vulkan/icd.d/*.json|mesa-vulkan-drivers|mesa-vulkan-drivers|$(arch_drivers)"
  "libxkbcommon-x11.so.0|libxkbcommon-x11-0|libxkbcommon-x11|libxkbcommon-x11"
  "libX11-xcb.so.1|libx11-xcb1|libX11-xcb|libx11"
  "libXcursor.so.1|libxcursor1|libXcursor|libxcursor"
  "libXi.so.6|libxi6|libXi|libxi"
)
TEST_NEEDS=(
  "Xvfb|xvfb|xorg-x11-server-Xvfb|xorg-server-xvfb"
  "xdotool|xdotool|xdotool|xdotool"
  "libGL.so.1|libgl1|mesa-libGL|libglvnd"
  "libEGL_mesa.so.0|libegl1 libegl-mesa0 libgl1-mesa-dri|mesa-libEGL mesa-dri-drivers|mesa"
  "xclip|xclip|xclip|xclip"
  "python3|python3|python3|python"
)

is_present() {
  case $1 in
    /*) compgen -G "$1" >/dev/null || compgen -G "/etc/${1#/usr/share/}" >/dev/null ;;
    *.so.*) PATH=$PATH:/sbin:/usr/sbin ldconfig -p | grep -F "$1" >/dev/null ;;
    *) command -v "$1" >/dev/null ;;
  esac
}

# Installs what is missing; where that is not possible, names it and fails.
install_missing() {
  [ "$(uname)" = Linux ] || return 0
  local column=2 install="" need missing=()
  if command -v apt-get >/dev/null; then
    install="apt-get update -q; DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends"
  elif command -v dnf >/dev/null; then
    column=3 install="dnf install -y"
  elif command -v pacman >/dev/null; then
    column=4 install="pacman -S --needed --noconfirm"
  fi
  for need in "$@"; do
    is_present "${need%%|*}" || missing+=("$(cut -d'|' -f"$column" <<<"$need")")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}" >&2
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  if [ -z "$install" ] || ! "${as_root[@]}" sh -c "$install ${missing[*]}" >&2; then
    echo "These packages could not be installed; please install them yourself: ${missing[*]}" >&2
    return 1
  fi
}

require_rust() {
  [ ! -d "$HOME/.cargo/bin" ] || PATH=$PATH:$HOME/.cargo/bin
  if ! command -v cargo >/dev/null; then
    echo "Rust 1.95 or later is needed; install it with rustup, and run this again." >&2
    return 1
  fi
  install_missing "${BUILD_NEEDS[@]}"
}

# Makes a folder a Python environment with the packages in a requirements file, unless it is that already.
python_environment() {
  ! cmp -s "$2" "$1/requirements.txt" || return 0
  python3 -c 'import ensurepip' 2>/dev/null || install_missing "ensurepip|python3-venv|python3-pip|python-pip"
  python3 -m venv --clear "$1"
  "$1/bin/pip" install --quiet --requirement "$2"
  cp "$2" "$1/requirements.txt"
}
