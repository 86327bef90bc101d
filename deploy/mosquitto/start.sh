# Sets Wayra's own login, keeps those of devices, and becomes Mosquitto.
set -eu
: "${WAYRA_MQTT_PASSWORD:?choose one in .env, as deploy/env.example shows}"
umask 077
touch /mosquitto/data/passwords
mosquitto_passwd -b /mosquitto/data/passwords wayra "$WAYRA_MQTT_PASSWORD"
exec mosquitto -c /mosquitto/config/mosquitto.conf
