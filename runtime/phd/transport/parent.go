package transport

// How a program that phdctl starts finds its way back.
const (
	// ParentEnv names a private directory that holds the two files below.
	ParentEnv = "PHD_PARENT"
	// TopEnv names the top to host. Without it, main runs.
	TopEnv = "PHD_PARENT_TOP"

	// SocketFile is where phdctl listens. The program ends when the connection does.
	SocketFile = "socket"
	// RemainsFile takes the controller's memory, for phdctl to read after the program has ended.
	RemainsFile = "remains"
)
