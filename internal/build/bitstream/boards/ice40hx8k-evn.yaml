# Lattice's iCE40-HX8K Breakout Board. The pins are those of picosoc/hx8kdemo.pcf in
# PicoRV32. Amaranth's description of the board has the same, and gives the clock.
device: hx8k
package: ct256
clock: {pin: J3, mhz: 12}
uart: {rx: B10, tx: B12, baud: 115200}
program: iceprog
port: /dev/ttyUSB1
