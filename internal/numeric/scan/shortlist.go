package scan

// shortlist gathers the partners that may be among one player's best, in ascending order.
// It works with bounds on their scores for as long as it can, since most will be displaced.
type shortlist struct {
	limit int
	floor float64
	// others[:confirmed] have their float64 scores, and the rest have upper bounds.
	others    []int32
	scores    []float64
	confirmed int
	// sure has the greatest lower bounds. Once it has limit of them it is a heap with the least on top.
	sure []float64
	// bar is the score that a further partner must pass: the floor, or the top of that heap.
	bar float64
}

func (s *shortlist) reset(limit int, floor float64) {
	*s = shortlist{limit: limit, floor: floor, bar: floor, others: s.others[:0], scores: s.scores[:0], sure: s.sure[:0]}
}

// add lists a partner whose score lies between lower and upper.
func (s *shortlist) add(other int32, lower, upper float64) {
	s.others, s.scores = append(s.others, other), append(s.scores, upper)
	if lower > s.bar {
		s.raise(lower)
	}
}

func (s *shortlist) raise(lower float64) {
	if len(s.sure) == s.limit {
		s.sink(0, lower)
		s.bar = s.sure[0]
		return
	}
	if s.sure = append(s.sure, lower); len(s.sure) == s.limit {
		for i := s.limit/2 - 1; i >= 0; i-- {
			s.sink(i, s.sure[i])
		}
		s.bar = s.sure[0]
	}
}

// sink puts a bound at position i of the heap, or below it.
func (s *shortlist) sink(i int, bound float64) {
	heap := s.sure
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) {
			child += oneIf(heap[child+1] < heap[child])
		}
		if bound <= heap[child] {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = bound
}

// oneIf compiles without a branch, which here would be a coin toss.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// crowded says that the list has grown enough to be worth pruning.
func (s *shortlist) crowded() bool { return len(s.others)/4 > s.limit+16 }

// prune drops the partners that are under the bar, and reports whether that has made room.
func (s *shortlist) prune() (roomy bool) {
	kept, confirmed := 0, 0
	for e, score := range s.scores {
		s.others[kept], s.scores[kept] = s.others[e], score
		kept += oneIf(score >= s.bar)
		if e < s.confirmed {
			confirmed = kept
		}
	}
	s.others, s.scores, s.confirmed = s.others[:kept], s.scores[:kept], confirmed
	return kept/2 <= s.limit+16
}

// confirm scores player i's partners in float64, and keeps the best that pass the floor, up to
// the limit. Among equals it keeps the first. It returns how many it has dropped.
func (s *shortlist) confirm(form *Form, i int) (dropped int) {
	form.Row(s.scores[s.confirmed:], i, s.others[s.confirmed:])
	s.sure, s.bar = s.sure[:0], s.floor
	for _, score := range s.scores {
		if score > s.bar {
			s.raise(score)
		}
	}
	equals := 0 // how many of those at the bar are among the best
	for _, score := range s.sure {
		equals += oneIf(score == s.bar)
	}
	kept := 0
	for e, score := range s.scores {
		if score == s.bar && equals > 0 {
			equals--
		} else if !(score > s.bar) {
			continue
		}
		s.others[kept], s.scores[kept] = s.others[e], score
		kept++
	}
	dropped = len(s.others) - kept
	s.others, s.scores, s.confirmed = s.others[:kept], s.scores[:kept], kept
	return dropped
}
