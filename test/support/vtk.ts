// Reads geoc's ParaView files with readers that are not ours: vtk.js, and an XML parser for the rest.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import vtkImageData from "@kitware/vtk.js/Common/DataModel/ImageData.js";
import vtkXMLImageDataReader from "@kitware/vtk.js/IO/XML/XMLImageDataReader.js";
import vtkXMLPolyDataReader from "@kitware/vtk.js/IO/XML/XMLPolyDataReader.js";
import vtkXMLReader from "@kitware/vtk.js/IO/XML/XMLReader.js";
import { XMLParser } from "fast-xml-parser";

export interface VtiArray {
  place: "cells" | "points";
  components: number;
  /** Interleaved, x fastest. */
  values: Float32Array | Float64Array;
  /** Empty for a pure number. */
  unit: string;
}

export interface Vti {
  /** Points along each axis: one more than cells, and 1 for an axis that the grid lacks. */
  dimensions: number[];
  origin: number[];
  spacing: number[];
  time: number;
  arrays: Record<string, VtiArray>;
}

export interface Vtr extends Pick<Vti, "dimensions" | "time" | "arrays"> {
  /** The nodes along x, y and z, in SI. An axis that the grid lacks has one, at zero. */
  coordinates: Float64Array[];
}

export interface Vtp {
  /** Interleaved x, y, z, in SI. */
  points: Float32Array | Float64Array;
  /** Each cell is its number of points, then their indices. */
  vertices: number[];
  time: number;
  spacing: number;
  /** Holds `id` too. */
  arrays: Record<string, VtiArray>;
}

export interface Vtu extends Pick<Vtp, "points" | "time" | "arrays"> {
  /** Of the file format, which decides the order of a Lagrange hexahedron's points. */
  version: string;
  /** VTK's number for the type of each cell, and the indices of its points. */
  cells: { type: number; points: number[] }[];
}

export interface PvdEntry {
  time: number;
  /** Joined onto the folder of the .pvd. */
  path: string;
}

export function readPvd(path: string): PvdEntry[] {
  const entries: { timestep: string; file: string }[] = parseXml(readFileSync(path)).VTKFile.Collection
    .DataSet;
  return entries.map(({ timestep, file }) => ({ time: Number(timestep), path: join(dirname(path), file) }));
}

export function readVti(path: string): Vti {
  const { dataSet, arrays, fieldValue } = readWith(vtkXMLImageDataReader.newInstance(), path);
  return {
    dimensions: dataSet.getDimensions(),
    origin: dataSet.getOrigin(),
    spacing: dataSet.getSpacing(),
    time: fieldValue("TimeValue"),
    arrays,
  };
}

export function readVtr(path: string): Vtr {
  const { dataSet, arrays, fieldValue } = readWith(rectilinearReader(), path);
  return {
    dimensions: dataSet.getDimensions(),
    coordinates: dataSet.get("coordinates").coordinates,
    time: fieldValue("TimeValue"),
    arrays,
  };
}

/** A frame of the grid, even or stretched. */
export function readGridFrame(path: string): Vti | Vtr {
  return path.endsWith(".vtr") ? readVtr(path) : readVti(path);
}

export function readVtp(path: string): Vtp {
  const { dataSet, arrays, fieldValue } = readWith(vtkXMLPolyDataReader.newInstance(), path);
  return {
    points: dataSet.getPoints().getData(),
    vertices: [...dataSet.getVerts().getData()],
    time: fieldValue("TimeValue"),
    spacing: fieldValue("Spacing"),
    arrays,
  };
}

export function readVtu(path: string): Vtu {
  const { dataSet, arrays, fieldValue } = readWith(unstructuredReader(), path);
  const { version, points, cells } = dataSet.get("version", "points", "cells");
  return { version, points, cells, time: fieldValue("TimeValue"), arrays };
}

/** The readers take one constant from the browser's DOM. It is a class, as vitest tries `instanceof Node`. */
class DomNode {
  static readonly ELEMENT_NODE = 1;
}

type Reader = ReturnType<(typeof vtkXMLImageDataReader | typeof vtkXMLPolyDataReader)["newInstance"]>;

/** vtk.js has no rectilinear grid, so its general reader decodes the arrays, and an image holds them. */
function rectilinearReader(): Reader {
  const model = {
    dataType: "RectilinearGrid",
    output: [] as vtkImageData[],
    binaryBuffer: new ArrayBuffer(0),
  };
  const parseXML = (root: HTMLElement, _type: string, ...format: [string, string, string]): void => {
    const encoding = [...format, model.binaryBuffer] as const;
    const find = (tag: string): HTMLElement => root.getElementsByTagName(tag)[0] as HTMLElement;
    const image = vtkImageData.newInstance({
      extent: find("Piece").getAttribute("Extent")!.split(" ").map(Number),
    });
    vtkXMLReader.processFieldData(
      image.getNumberOfPoints(),
      find("PointData"),
      image.getPointData() as never,
      ...encoding,
    );
    vtkXMLReader.processFieldData(
      image.getNumberOfCells(),
      find("CellData"),
      image.getCellData() as never,
      ...encoding,
    );
    const arrays = find("Coordinates").getElementsByTagName("DataArray");
    const coordinates = image
      .getDimensions()
      .map(
        (count, axis) =>
          vtkXMLReader.processDataArray(count, arrays[axis] as HTMLElement, ...encoding).values,
      );
    image.set({ coordinates }, true);
    model.output[0] = image;
  };
  const reader = { parseXML };
  vtkXMLReader.extend(reader, model);
  return reader as unknown as Reader;
}

/** Nor has it an unstructured grid. */
function unstructuredReader(): Reader {
  const model = {
    dataType: "UnstructuredGrid",
    output: [] as vtkImageData[],
    binaryBuffer: new ArrayBuffer(0),
  };
  const parseXML = (root: HTMLElement, _type: string, ...format: [string, string, string]): void => {
    const encoding = [...format, model.binaryBuffer] as const;
    const find = (tag: string): HTMLElement => root.getElementsByTagName(tag)[0] as HTMLElement;
    const decode = (tag: string): Record<string, Int32Array> =>
      Object.fromEntries(
        [...find(tag).getElementsByTagName("DataArray")].map((array) => [
          array.getAttribute("Name"),
          vtkXMLReader.processDataArray(0, array as HTMLElement, ...encoding).values,
        ]),
      );
    const [pointCount, cellCount] = ["Points", "Cells"].map((of) =>
      Number(find("Piece").getAttribute(`NumberOf${of}`)),
    );
    const image = vtkImageData.newInstance();
    vtkXMLReader.processFieldData(pointCount, find("PointData"), image.getPointData() as never, ...encoding);
    vtkXMLReader.processFieldData(cellCount, find("CellData"), image.getCellData() as never, ...encoding);
    const { connectivity, offsets, types } = decode("Cells");
    const cells = Array.from({ length: cellCount }, (_, cell) => ({
      type: types[cell],
      points: [...connectivity.subarray(offsets[cell - 1] ?? 0, offsets[cell])],
    }));
    image.set({ version: root.getAttribute("version"), points: decode("Points").Points, cells }, true);
    model.output[0] = image;
  };
  const reader = { parseXML };
  vtkXMLReader.extend(reader, model);
  return reader as unknown as Reader;
}

function readWith(reader: Reader, path: string) {
  Object.assign(globalThis, { Node: Reflect.get(globalThis, "Node") ?? DomNode });
  if (!reader.parseAsArrayBuffer(new Uint8Array(readFileSync(path)).buffer)) {
    throw new Error(`vtk.js cannot read ${path}`);
  }
  const dataSet = reader.getOutputData(0);
  const fieldValue = (name: string) => dataSet.getFieldData().getArrayByName(name)?.getData()[0];

  const arrays: Vti["arrays"] = {};
  for (const [place, data] of [
    ["cells", dataSet.getCellData()],
    ["points", dataSet.getPointData()],
  ] as const) {
    for (const array of data.getArrays()) {
      arrays[array.getName()] = {
        place,
        components: array.getNumberOfComponents(),
        values: array.getData(),
        unit: fieldValue(`${array.getName()}_units`) ?? "",
      };
    }
  }
  return { dataSet, arrays, fieldValue };
}

/** The UNITS_LABEL key of each array that has one. vtk.js skips information keys. */
export function readUnitLabels(path: string): Record<string, string> {
  const bytes = readFileSync(path);
  const header = `${bytes.subarray(0, bytes.indexOf("<AppendedData"))}</VTKFile>`;
  const { ImageData, RectilinearGrid, UnstructuredGrid, PolyData } = parseXml(header).VTKFile;
  const { CellData, PointData } = (ImageData ?? RectilinearGrid ?? UnstructuredGrid ?? PolyData).Piece;
  return Object.fromEntries(
    [...(CellData?.DataArray ?? []), ...(PointData.DataArray ?? [])]
      .filter(({ InformationKey: key }) => key?.name === "UNITS_LABEL" && key.location === "vtkDataArray")
      .map(({ Name, InformationKey: key }) => [Name, key["#text"]]),
  );
}

function parseXml(text: string | Buffer) {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    // Without this it leaves numeric character references as they are.
    htmlEntities: true,
    isArray: (tag) => tag === "DataSet" || tag === "DataArray",
  });
  return parser.parse(text.toString(), true);
}
