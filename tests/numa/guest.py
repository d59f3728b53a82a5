"""Runs shell commands in a QEMU guest with NUMA nodes. It has no disk and no network device."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

INIT = """#!/bin/busybox sh
/bin/busybox --install -s /bin
export PATH=/bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mount -t cgroup2 cgroup2 /sys/fs/cgroup
echo +cpuset +memory >/sys/fs/cgroup/cgroup.subtree_control
for name in $(cat /commands/order); do
    echo "=== $name"
    sh -e "/commands/$name" >/tmp/out 2>/tmp/errors
    status=$?
    cat /tmp/out /tmp/errors
    echo "status $status"
done >/dev/ttyS1
poweroff -f
"""


@dataclass(frozen=True)
class Node:
    cores: int  # of two threads each; a node that has any is one socket
    mib: int


def install(program, root):
    """With its libraries, where this machine has them."""
    shutil.copy(program, root / "bin")
    listing = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
    for library in re.findall(r"(/\S+) \(0x", listing):
        (root / library[1:]).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, root / library[1:])


def pack(folder, programs, commands):
    root = folder / "root"
    for name in ("bin", "commands", "dev", "proc", "sys", "tmp"):
        (root / name).mkdir(parents=True)
    for program in (shutil.which("busybox"), *programs):
        install(program, root)
    for name, text in {**commands, "order": "\n".join(commands)}.items():
        (root / "commands" / name).write_text(text + "\n")
    (root / "init").write_text(INIT)
    (root / "init").chmod(0o755)
    subprocess.run("find . | cpio --quiet -o -H newc -R 0:0 >../initrd", shell=True, cwd=root,
                   check=True)


def hardware(nodes):
    sockets = [number for number, node in enumerate(nodes) if node.cores]
    # An Intel model, since QEMU's emulation gives AMD's no hyperthreads.
    options = ["-machine", "q35", "-cpu", "Nehalem", "-m", str(sum(node.mib for node in nodes)),
               "-smp", f"sockets={len(sockets)},cores={nodes[0].cores},threads=2"]
    for number, node in enumerate(nodes):
        if node.mib:
            options += ["-object", f"memory-backend-ram,id=m{number},size={node.mib}M"]
        options += ["-numa", f"node,nodeid={number}" + f",memdev=m{number}" * bool(node.mib)]
    for socket, number in enumerate(sockets):
        options += ["-numa", f"cpu,node-id={number},socket-id={socket}"]
    return options


def boot(folder: Path, nodes, programs, commands):
    """Returns each command's output by its name. The last line is `status N`."""
    pack(folder, programs, commands)
    subprocess.run(
        ["qemu-system-x86_64", "-nodefaults", "-no-user-config", "-nic", "none", "-display", "none",
         "-accel", "tcg", "-no-reboot", *hardware(nodes),
         "-kernel", Path(os.environ["KERNEL"]).resolve(), "-initrd", "initrd",
         "-append", "console=ttyS0 quiet panic=-1 mitigations=off no_timer_check",
         "-serial", "file:console", "-serial", "file:output"], cwd=folder, check=True, timeout=900)
    parts = re.split(r"^=== (.*)\n", (folder / "output").read_text(errors="replace"), flags=re.M)
    outputs = dict(zip(parts[1::2], parts[2::2]))
    assert list(outputs) == list(commands), (folder / "console").read_text(errors="replace")
    return outputs
