#!/usr/bin/env bash
# Succeeds if the named service of this container can be used.
set -euo pipefail
# shellcheck source=cluster/common.sh
source "$(dirname "$0")/common.sh"

get() { curl --silent --show-error --fail --max-time 10 "$@"; }
listens() { : <"/dev/tcp/$CLUSTER_HOST/$1"; }
bean() { get "http://$CLUSTER_HOST:$1/jmx?qry=Hadoop:service=$2,name=$2Info"; }
s3_key() { sed -n "s/.*\"$1_key\": \"\(.*\)\".*/\1/p" "$CLUSTER_DATA/ceph/s3-user.json"; }
bucket() {
  get --config - --aws-sigv4 aws:amz:us-east-1:s3 --header "x-amz-content-sha256: UNSIGNED-PAYLOAD" \
    "$@" "http://$CLUSTER_HOST:${S3_PORT:?}/${S3_BUCKET:?}" \
    <<<"user = \"$(s3_key access):$(s3_key secret)\"" >/dev/null
}

case "${1:-}" in
  master) [[ "$(get "http://$CLUSTER_HOST:${MASTER_UI_PORT:?}/json/")" == *'"status" : "ALIVE"'* ]] ;;
  worker) [[ "$(get "http://$(hostname -i):${WORKER_UI_PORT:?}/json/")" == *'"spark://'* ]] ;;
  namenode)
    page="$(bean "${HDFS_UI_PORT:?}" NameNode)"
    [[ "$page" == *'"Safemode" : ""'* && "$page" != *'"Total" : 0,'* ]]
    ;;
  datanode) [[ "$(bean "${DATANODE_UI_PORT:?}" DataNode)" == *RUNNING* ]] ;;
  driver) [[ -f "$CLUSTER_DATA/driver/ready" ]] ;;
  ceph-mon) listens "${CEPH_MON_PORT:?}" ;;
  # The first port that an OSD takes.
  ceph-osd) listens 6800 ;;
  # Only a gateway that answers can make the bucket, so this is the first chance to.
  ceph-gateway) bucket --head || bucket --request PUT ;;
  *) unknown_service "master | worker | namenode | datanode | driver | ceph-mon | ceph-osd | ceph-gateway" ;;
esac
