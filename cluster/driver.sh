#!/usr/bin/env bash
# Keeps a container ready for the drivers that "harness" starts in it.
set -euo pipefail
# shellcheck source=cluster/common.sh
source "$(dirname "$0")/common.sh"

enter driver
rm -f ready
# The temporary folder is a volume, which no reboot empties.
find /tmp -mindepth 1 -maxdepth 1 -mtime +0 -user "$(id -u)" -exec rm -rf {} + || true
# Runs act as the host's user, who is not HDFS's owner.
curl --silent --show-error --fail --request PUT \
  "http://$NAMENODE_HOST:${HDFS_UI_PORT:?}/webhdfs/v1/?op=SETPERMISSION&permission=1777&user.name=$(id -un)"
touch ready
exec sleep infinity
