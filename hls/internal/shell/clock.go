package shell

import v "github.com/phd-hls/phd/verilog"

// clock returns the time, in ns, and whether a call or a timer waits to be run.
func (s *frameShell) clock(core *v.Module) (now, jobRequest v.Expr) {
	period := s.Param("CLOCK_PERIOD_PS", v.Int(5000))
	now, jobRequest = zeros(timeBits), v.False
	if s.Jobs && core.Port("job_request") != nil {
		jobRequest = s.corePort("job_request", 1)
	}
	if !s.Time {
		return now, jobRequest
	}
	alarm, hasAlarm := zeros(timeBits), 0
	if core.Port("alarm") != nil {
		alarm, hasAlarm = s.corePort("alarm", timeBits), 1
	}
	now, due := s.Wire("now", timeBits), s.Wire("due", 1)
	s.Instance("phd_sume_clock", "clock", v.Set("CLOCK_PERIOD_PS", period), v.Set("ALARM", v.Int(hasAlarm)),
		v.Feed("clk", s.clk), v.Feed("rst_n", s.reset), v.Feed("alarm", alarm), v.Take("now", now), v.Take("due", due))
	if s.Jobs && hasAlarm != 0 {
		jobRequest = v.Or(jobRequest, due)
	}
	return now, jobRequest
}
