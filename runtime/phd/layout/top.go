package layout

// Top is a function that is compiled to hardware.
type Top struct {
	Name    string  `json:"name"`
	Pos     Pos     `json:"pos"`
	Frame   bool    `json:"frame,omitempty"`   // it is func(*sume.Frame)
	Params  []Field `json:"params,omitempty"`  // scalars; a blank or missing name becomes its index
	Results []Type  `json:"results,omitempty"` // scalars
	// Entry names the generated function to run in place of the top, if it has
	// jobs or reads the time. After the top's own parameters it takes a boolean
	// that is true for a job, if there are any, and then the instance's clock.
	Entry string `json:"entry,omitempty"`
}
