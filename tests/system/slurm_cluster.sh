#!/usr/bin/env bash
# Run a command beside a Slurm cluster of one node: slurm_cluster.sh COMMAND...
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The cluster lives in
# namespaces of its own: it has no network but loopback, and its daemons end with the command.
set -euo pipefail

if [ $$ != 1 ]; then
    state=$(mktemp -d)
    trap 'rm -rf "$state"' EXIT
    state=$state unshare --net --uts --pid --mount-proc --kill-child bash "$0" "$@"
    exit
fi

mount --bind "$state" /etc/slurm # seen in here alone; the executor would drop a SLURM_CONF
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, Slurm finds no address to listen on

cat >"$state/slurm.conf" <<END
ClusterName=loopback
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
JobCompType=jobcomp/filetxt
JobCompLoc=${JOB_LOG:-$state/jobs.log}
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
END

mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --log-file "$state/munge.log" --seed-file "$state/munge.seed"
slurmctld
slurmd

for _ in $(seq 60); do
    if [ "$(sinfo --noheader --format %T)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
tail "$state"/*.log >&2
exit 1
