package layout

// Top is a function that is compiled to hardware.
type Top struct {
	Name    string  `json:"name"`
	Pos     Pos     `json:"pos"`
	Frame   bool    `json:"frame,omitempty"`   // it is func(*sume.Frame)
	Params  []Field `json:"params,omitempty"`  // scalars; a blank or missing name becomes its index
	Results []Type  `json:"results,omitempty"` // scalars
}
