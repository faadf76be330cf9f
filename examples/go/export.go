package sparsched

/*
#include <stdlib.h>
#include <sparsched.h>

extern int sparschedWrite(void *, ss_export_file, char *, size_t);
*/
import "C"

import "unsafe"

// Export is a controller or a planner as freestanding C: the files NAME.h and NAME.c.
type Export struct {
	Header, Source []byte
	Cost           float64 // of a controller, with the gains as they are written
}

//export sparschedWrite
func sparschedWrite(user unsafe.Pointer, file C.ss_export_file, text *C.char, length C.size_t) C.int {
	files := kept(user).Value().(*Export)
	own := &files.Source
	if file == C.SS_EXPORT_HEADER {
		own = &files.Header
	}
	*own = append(*own, C.GoBytes(unsafe.Pointer(text), C.int(length))...)
	return 0
}

type exporter func(name *C.char, single C.int, labels **C.char, files unsafe.Pointer, ws *C.ss_workspace) C.ss_status

func export(name string, single bool, names []string, count int, call exporter) (*Export, error) {
	if len(names) != 0 && len(names) != count {
		return nil, misuse("the names are those of the states, the actuators and the sensors: %d in all", count)
	}
	texts := make([]*C.char, count+1)
	for i, text := range append([]string{name}, names...) {
		texts[i] = C.CString(text)
		defer C.free(unsafe.Pointer(texts[i]))
	}
	var precision C.int
	if single {
		precision = 1
	}
	files := &Export{}
	user := keep(files)
	defer forget(user)
	return files, withWorkspace(func(ws *C.ss_workspace) C.ss_status {
		return call(texts[0], precision, &texts[len(texts)-count], user, ws)
	})
}

// Export writes it as C, in float if single. The names may be nil.
func (c *Controller) Export(name string, single bool, names []string) (files *Export, err error) {
	var cost C.double
	c.h.with(func(raw *C.ss_controller) {
		if raw == nil {
			err = misuse("the controller is closed")
			return
		}
		files, err = export(name, single, names, c.n+c.m+c.q, func(name *C.char, single C.int, labels **C.char, user unsafe.Pointer, ws *C.ss_workspace) C.ss_status {
			return C.ss_controller_export(raw, name, single, labels, nil, C.ss_write_fn(C.sparschedWrite), user, ws, &cost)
		})
	})
	if err != nil {
		return nil, err
	}
	files.Cost = float64(cost)
	return files, nil
}

// Export writes it as C, in float if single. The names may be nil.
func (p *Planner) Export(name string, single bool, names []string) (files *Export, err error) {
	p.h.with(func(raw *C.ss_planner) {
		if raw == nil {
			err = misuse("the planner is closed")
			return
		}
		files, err = export(name, single, names, p.system.n+p.system.m, func(name *C.char, single C.int, labels **C.char, user unsafe.Pointer, ws *C.ss_workspace) C.ss_status {
			return C.ss_planner_export(raw, name, single, labels, nil, C.ss_write_fn(C.sparschedWrite), user, ws)
		})
	})
	return files, err
}
