"""Prints what VTK itself reads from each file, as JSON. Points and cells are listed by position, since pieces come in any order."""
import json
import sys

from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader


def rows(places, data):
    arrays = [data.GetArray(at) for at in range(data.GetNumberOfArrays())]
    listed = [
        [*places.GetPoint(at), *(value for array in arrays for value in array.GetTuple(at))]
        for at in range(places.GetNumberOfPoints())
    ]
    return {"arrays": [[array.GetName(), array.GetDataTypeAsString()] for array in arrays], "rows": sorted(listed)}


def describe(path):
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(path)
    reader.Update()
    data = reader.GetOutput()
    centres = vtkCellCenters()
    centres.SetInputData(data)
    centres.Update()
    notes = data.GetFieldData()
    return {
        "kind": data.GetClassName(),
        "points": rows(data, data.GetPointData()),
        "cells": rows(centres.GetOutput(), data.GetCellData()),
        "notes": sorted(notes.GetAbstractArray(at).GetName() for at in range(notes.GetNumberOfArrays())),
    }


print(json.dumps([describe(path) for path in sys.argv[1:]]))
