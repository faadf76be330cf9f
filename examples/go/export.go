package sparsched

/*
#include <stdlib.h>
#include <sparsched.h>

extern int sparschedWrite(void *, ss_export_file, char *, size_t);
*/
import "C"

import "unsafe"

// Export is a controller or a planner as freestanding C: the files NAME.h and NAME.c, or NAME.fmu.
type Export struct {
	Header, Source []byte
	Cost           float64 // of a controller, with the gains as they are written
	Unit           []byte  // of an FMI unit
}

//export sparschedWrite
func sparschedWrite(user unsafe.Pointer, file C.ss_export_file, text *C.char, length C.size_t) C.int {
	files := kept(user).Value().(*Export)
	own := &files.Source
	if file == C.SS_EXPORT_HEADER {
		own = &files.Header
	} else if file == C.SS_EXPORT_UNIT {
		own = &files.Unit
	}
	*own = append(*own, C.GoBytes(unsafe.Pointer(text), C.int(length))...)
	return 0
}

// withTexts gives the call the subject and count + more labels as C strings. There must be no names, or count,
// or count + more.
func withTexts(subject string, names []string, count, more int, call func(subject *C.char, labels **C.char) error) error {
	if len(names) != 0 && len(names) != count && len(names) != count+more {
		return misuse("the names are those of the states, the actuators and any sensors, %d in all, and then perhaps the outputs", count)
	}
	texts := make([]*C.char, count+more+2)
	for i, text := range append([]string{subject}, names...) {
		texts[i] = C.CString(text)
		defer C.free(unsafe.Pointer(texts[i]))
	}
	return call(texts[0], &texts[1])
}

type exporter func(name *C.char, single C.int, labels **C.char, files unsafe.Pointer, ws *C.ss_workspace) C.ss_status

func export(name string, single bool, names []string, count, outputs int, call exporter) (*Export, error) {
	var precision C.int
	if single {
		precision = 1
	}
	files := &Export{}
	user := keep(files)
	defer forget(user)
	return files, withTexts(name, names, count, outputs, func(name *C.char, labels **C.char) error {
		return withWorkspace(func(ws *C.ss_workspace) C.ss_status { return call(name, precision, labels, user, ws) })
	})
}

// Export writes it as C, in float if single. The names may be nil.
func (c *Controller) Export(name string, single bool, names []string) (*Export, error) {
	return c.export(false, name, single, names)
}

// ExportFMU writes the same as an FMI 2.0 co-simulation unit.
func (c *Controller) ExportFMU(name string, single bool, names []string) (*Export, error) {
	return c.export(true, name, single, names)
}

func (c *Controller) export(unit bool, name string, single bool, names []string) (files *Export, err error) {
	var cost C.double
	write := C.ss_write_fn(C.sparschedWrite)
	c.h.with(func(raw *C.ss_controller) {
		if raw == nil {
			err = misuse("the controller is closed")
			return
		}
		files, err = export(name, single, names, c.n+c.m+c.q, c.p, func(name *C.char, single C.int, labels **C.char, user unsafe.Pointer, ws *C.ss_workspace) C.ss_status {
			if unit {
				return C.ss_controller_export_fmu(raw, name, single, labels, nil, write, user, ws, &cost)
			}
			return C.ss_controller_export(raw, name, single, labels, nil, write, user, ws, &cost)
		})
	})
	if err != nil {
		return nil, err
	}
	files.Cost = float64(cost)
	return files, nil
}

// Export writes it as C, in float if single. The names may be nil.
func (p *Planner) Export(name string, single bool, names []string) (*Export, error) {
	return p.export(false, name, single, names)
}

// ExportFMU writes the same as an FMI 2.0 co-simulation unit.
func (p *Planner) ExportFMU(name string, single bool, names []string) (*Export, error) {
	return p.export(true, name, single, names)
}

func (p *Planner) export(unit bool, name string, single bool, names []string) (files *Export, err error) {
	write := C.ss_write_fn(C.sparschedWrite)
	p.h.with(func(raw *C.ss_planner) {
		if raw == nil {
			err = misuse("the planner is closed")
			return
		}
		files, err = export(name, single, names, p.system.n+p.system.m, p.system.p, func(name *C.char, single C.int, labels **C.char, user unsafe.Pointer, ws *C.ss_workspace) C.ss_status {
			if unit {
				return C.ss_planner_export_fmu(raw, name, single, labels, nil, write, user, ws)
			}
			return C.ss_planner_export(raw, name, single, labels, nil, write, user, ws)
		})
	})
	return files, err
}
