#!/bin/bash
# Ranks in three network namespaces, which can reach each other only by TCP over a bridge.
PATH=$PATH:/usr/sbin:/sbin
if [[ ${1:-} != --inside ]]; then
  isolated=(unshare --net --pid --fork --mount-proc --kill-child)
  ((EUID == 0)) && command -v ip >/dev/null && "${isolated[@]}" true && exec "${isolated[@]}" bash "$0" --inside
  echo "SKIPPED: network namespaces need root and iproute2"
  exit 77
fi
# shellcheck source=tests/harness/script.sh
source "$(dirname "$0")/../harness/script.sh"

mount -t tmpfs none /run
ip link set lo up
ip link add switch type bridge || skip "this kernel has no bridges"
ip address add 10.77.0.254/24 dev switch
ip link set switch up
for node in 1 2 3; do
  ip netns add "node$node"
  ip link add "port$node" type veth peer name wire netns "node$node" || skip "this kernel has no virtual Ethernet"
  ip link set "port$node" master switch up
  ip -n "node$node" address add "10.77.0.$node/24" dev wire
  ip -n "node$node" link set wire up
  ip -n "node$node" link set lo up
done

# mpirun takes this for ssh.
cat >enter <<'END'
#!/bin/sh
node=node${1##*.}
shift
exec ip netns exec "$node" unshare --uts sh -c "hostname $node; $*"
END
chmod +x enter

export OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=10.77.0.0/24 OMPI_MCA_oob_tcp_if_include=10.77.0.0/24
export OMPI_MCA_mpi_yield_when_idle=1
arguments=(check "$checkout/tests/faults/grid.pml" -DLOOP --keep-going)
expect_exit 1 "$build/gyre" "${arguments[@]}" --report alone.json
rm ./*.trail
expect_exit 1 mpirun --mca plm rsh --mca plm_rsh_agent "$PWD/enter" --mca plm_rsh_no_tree_spawn 1 --mca rtc ^hwloc --bind-to none \
  --host 10.77.0.1,10.77.0.2,10.77.0.3 "$build/gyre" "${arguments[@]}" --engine native --report spread.json

outcome='[.states, .transitions, .properties[].verdict]'
expect_report spread.json "$outcome" "$(jq -c "$outcome" alone.json)"
expect_report spread.json '[.ranks[].host]' '["node1","node2","node3"]'
carried=$(ip -json -statistics link show port2 | jq '.[0].stats64.rx.bytes')
expect_report spread.json ".ranks[1].bytes_sent | . > 100000 and . < $carried" true
expect_exit 0 "$build/gyre" replay grid.ends.trail
