// Package ring is a first-in, first-out queue that gives its memory back as it drains.
package ring

const smallest = 16

// Queue holds values in order. The zero Queue is empty and ready.
type Queue[T any] struct {
	slots     []T // its length is a power of two
	first, in int
}

// Len returns the number of values.
func (q *Queue[T]) Len() int { return q.in }

// At returns the value i places from the front, which must exist.
func (q *Queue[T]) At(i int) *T { return &q.slots[(q.first+i)&(len(q.slots)-1)] }

// Push adds v at the back.
func (q *Queue[T]) Push(v T) {
	if q.in == len(q.slots) {
		q.resize(max(smallest, 2*q.in))
	}
	*q.At(q.in) = v
	q.in++
}

// Pop removes and returns the front value, which must exist.
func (q *Queue[T]) Pop() T {
	var zero T
	v := q.slots[q.first]
	q.slots[q.first] = zero
	q.first, q.in = (q.first+1)&(len(q.slots)-1), q.in-1
	if len(q.slots) > 4*smallest && q.in < len(q.slots)/8 {
		q.resize(len(q.slots) / 4)
	}
	return v
}

// Clear removes all values.
func (q *Queue[T]) Clear() { *q = Queue[T]{} }

// AppendTo appends all values to s, front first.
func (q *Queue[T]) AppendTo(s []T) []T {
	head := q.slots[q.first:min(q.first+q.in, len(q.slots))]
	return append(append(s, head...), q.slots[:q.in-len(head)]...)
}

func (q *Queue[T]) resize(size int) {
	q.slots, q.first = q.AppendTo(make([]T, 0, size))[:size], 0
}
