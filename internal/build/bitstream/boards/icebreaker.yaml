# The iCEBreaker. The pins and the clock are those of
# examples/icebreaker/icebreaker.pcf in Project IceStorm.
device: up5k
package: sg48
clock: {pin: 35, mhz: 12}
uart: {rx: 6, tx: 9, baud: 115200}
program: iceprog
port: /dev/ttyUSB1
